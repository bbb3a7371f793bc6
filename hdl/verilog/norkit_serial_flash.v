// An S25FL serial NOR flash, for Verilator and Icarus. docs/hdl.md is the manual.
/* verilator lint_off TIMESCALEMOD */
/* verilator lint_off VARHIDDEN */
module norkit_serial_flash #(
`include "norkit_parameters.vh"
) (
    input wire CS_N,
    input wire SCK,
    inout wire SI_IO0,
    inout wire SO_IO1,
    inout wire WP_N_IO2,
    inout wire HOLD_N_IO3,  // IO3/RESET# on the FL-L parts
`ifdef VERILATOR  // which has no Z to tell an open pin by
    input tri1 RESET_N,
    input tri1 VCC
`else
    input wire RESET_N,
    input wire VCC
`endif
);
    localparam PARALLEL = 0, LINES = 4, PIN_COUNT = 12;

    wire [3:0] gap = 0;
`define NORKIT_PINS VCC, RESET_N, CS_N, SCK, gap, HOLD_N_IO3, WP_N_IO2, SO_IO1, SI_IO0
`include "norkit_flash.vh"

`ifdef VERILATOR
    pullup (WP_N_IO2);
    pullup (HOLD_N_IO3);
    assign SI_IO0 = driven[0] ? level[0] : 1'bz;
    assign SO_IO1 = driven[1] ? level[1] : 1'bz;
    assign WP_N_IO2 = driven[2] ? level[2] : 1'bz;
    assign HOLD_N_IO3 = driven[3] ? level[3] : 1'bz;
`else
    assign {HOLD_N_IO3, WP_N_IO2, SO_IO1, SI_IO0} = drive;
`endif
endmodule
/* verilator lint_on VARHIDDEN */
/* verilator lint_on TIMESCALEMOD */
