// An S29GL-P parallel NOR flash, for Verilator and Icarus. docs/hdl.md is the manual.
/* verilator lint_off TIMESCALEMOD */
/* verilator lint_off VARHIDDEN */
module norkit_parallel_flash #(
`include "norkit_parameters.vh"
) (
    input wire [25:0] A,  // a smaller part ignores the lines that it lacks
    inout wire [15:0] DQ,  // with BYTE_N low, DQ[15] is A-1
    input wire CE_N,
    input wire OE_N,
    input wire WE_N,
    input wire BYTE_N,
    output wire RY_BY_N,  // open drain
`ifdef VERILATOR  // which has no Z to tell an open pin by
    input tri1 WP_N,
    input tri1 RESET_N,
    input tri1 VCC
`else
    input wire WP_N,
    input wire RESET_N,
    input wire VCC
`endif
);
    localparam PARALLEL = 1, LINES = 16, PIN_COUNT = 51;

    // High voltages, for the bench to set.
    reg vhh_on_wp = 0;
    reg vid_on_a9 = 0;

`define NORKIT_PINS VCC, vid_on_a9, vhh_on_wp, WP_N, RESET_N, BYTE_N, WE_N, OE_N, CE_N, A, DQ
`include "norkit_flash.vh"

`ifdef VERILATOR
    assign RY_BY_N = busy ? 1'b0 : 1'bz;
    for (genvar i = 0; i < LINES; i++) begin : line
        assign DQ[i] = driven[i] ? level[i] : 1'bz;
    end
`else
    assign RY_BY_N = drive[32];
    assign DQ = drive[15:0];
    // The X of an output that is not yet valid is weak enough for a host that fights it to show.
    assign (pull1, pull0) DQ = drive[31:16];
`endif
endmodule
/* verilator lint_on VARHIDDEN */
/* verilator lint_on TIMESCALEMOD */
