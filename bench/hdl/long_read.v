// The example's controller boots from BYTES of flash, and prints a hash of them. With CPP_CLOCK
// the clock comes from clock.cpp.
`timescale 1ns / 1ps
module long_read
`ifdef CPP_CLOCK
    (input wire clk);
`else
    ;
    reg clk = 0;
    initial forever #5 clk = !clk;
`endif
    reg reset = 1;
    wire [7:0] read_data;
    wire ready, read_valid, cs_n, sck;
    wire [3:0] io, io_out, io_enable;

    qspi_controller #(.BOOT_BYTES(`BYTES)) controller (
        .clk(clk), .reset(reset), .read(1'b0), .program_page(1'b0), .erase_sector(1'b0),
        .address(24'd0), .length(24'd0), .ready(ready), .index(), .write_data(8'd0),
        .read_data(read_data), .read_valid(read_valid), .cs_n(cs_n), .sck(sck), .io_out(io_out),
        .io_enable(io_enable), .io_in(io));

    bufif1 pad[3:0] (io, io_out, io_enable);

`ifdef MINIMAL
    minimal_flash flash (
        .cs_n(cs_n), .sck(sck), .io0(io[0]), .io1(io[1]), .io2(io[2]), .io3(io[3]));
`else
    norkit_serial_flash #(
`ifndef DELAYS
        .OUTPUT_DELAYS(0),
`endif
        .PART("S25FL128L"), .IMAGE("image.bin"), .STOP_ON_ERROR(1)
    ) flash (
        .CS_N(cs_n), .SCK(sck), .SI_IO0(io[0]), .SO_IO1(io[1]), .WP_N_IO2(io[2]),
        .HOLD_N_IO3(io[3]), .RESET_N(1'b1), .VCC(1'b1));
`endif

    reg [31:0] hash = 0;
    always @(posedge clk) begin
        reset <= 0;
        if (read_valid) hash <= hash * 31 + {24'd0, read_data};
        else if (ready && !reset) begin
            $display("%h", hash);
            $finish;
        end
    end
endmodule
