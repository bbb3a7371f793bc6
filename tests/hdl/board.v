// Six chips. `socket` says which one the host's lines go to; the others stay idle.
`ifdef TIMESCALE
`timescale 100ns / 1ns
`endif
module board (
    input wire [2:0] socket,
    input wire [15:0] data,
    input wire [15:0] enables,
    input wire [25:0] address,
    input wire [6:0] controls,
    output wire [16:0] seen,  // RY/BY#, and the data lines
    output wire [31:0] errors
);
    wire [16:0] seen_at[0:7];
    wire [31:0] errors_at[0:7];
    assign seen = seen_at[socket];
    assign errors = errors_at[socket];

`define SERIAL(number, name, settings) \
    if (1) begin : name \
        wire [3:0] io; \
        wire [3:0] c = socket == number ? controls[3:0] : 4'b1110; \
        bufif1 pad[3:0] (io, data[3:0], socket == number ? enables[3:0] : 4'b0); \
        norkit_serial_flash #settings flash ( \
            .SCK(c[0]), .CS_N(c[1]), .RESET_N(c[2]), .VCC(c[3]), \
            .SI_IO0(io[0]), .SO_IO1(io[1]), .WP_N_IO2(io[2]), .HOLD_N_IO3(io[3])); \
        assign seen_at[number] = {13'b0, io}; \
        assign errors_at[number] = flash.errors; \
    end

`define PARALLEL(number, name, settings) \
    if (1) begin : name \
        wire [6:0] c = socket == number ? controls : 7'h7F; \
        wire [15:0] dq; \
        tri1 ry_by_n; \
        bufif1 pad[15:0] (dq, data, socket == number ? enables : 16'b0); \
        norkit_parallel_flash #settings flash ( \
            .CE_N(c[0]), .OE_N(c[1]), .WE_N(c[2]), .BYTE_N(c[3]), .RESET_N(c[4]), .WP_N(c[5]), \
            .VCC(c[6]), .A(address), .DQ(dq), .RY_BY_N(ry_by_n)); \
        assign seen_at[number] = {ry_by_n, dq}; \
        assign errors_at[number] = flash.errors; \
    end

`define ZERO_DELAY .CHECK_TIMING(0), .CHECK_CONTENTION(0), .OUTPUT_DELAYS(0), .TIME_SCALE(0)

    `SERIAL(0, serial, (.PART("S25FL128L"), .IMAGE("image.bin"), .IMAGE_PLUSARG("firmware")))
    `SERIAL(1, quick_serial, (.PART("S25FL256L"), `ZERO_DELAY, .STOP_ON_ERROR(1)))
    `SERIAL(2, kept, (.CHIP_FILE("chip.bin")))
    `PARALLEL(3, parallel, (.PART("S29GL128P"), .IMAGE("image.bin")))
    `PARALLEL(4, quick_parallel, (.PART("S29GL01GP"), `ZERO_DELAY))

    // A chip with only the pins that it needs.
    if (1) begin : bare
        wire si = data[0];
        wire so;
        /* verilator lint_off PINCONNECTEMPTY */
        norkit_serial_flash #(.PART("S25FL127S")) flash (
            .SCK(controls[0]), .CS_N(socket != 5 || controls[1]), .RESET_N(), .VCC(), .SI_IO0(si),
            .SO_IO1(so), .WP_N_IO2(), .HOLD_N_IO3());
        /* verilator lint_on PINCONNECTEMPTY */
        assign seen_at[5] = {15'b0, so, si};
        assign errors_at[5] = flash.errors;
    end
endmodule
