// The quad-SPI controller boots from an S25FL128L, erases a sector, and programs a page.
`timescale 1ns / 1ps
module serial_bench;
    reg clk = 0, reset = 1;
    initial forever #5 clk = !clk;

    reg read = 0, program_page = 0, erase_sector = 0;
    reg [23:0] address = 0;
    reg [7:0] memory[0:255];
    wire [23:0] index;
    wire [7:0] read_data;
    wire ready, read_valid, cs_n, sck;
    wire [3:0] io, io_out, io_enable;

    qspi_controller controller (
        .clk(clk), .reset(reset), .read(read), .program_page(program_page),
        .erase_sector(erase_sector), .address(address), .length(24'd256), .ready(ready),
        .index(index), .write_data(~index[7:0]), .read_data(read_data), .read_valid(read_valid),
        .cs_n(cs_n), .sck(sck), .io_out(io_out), .io_enable(io_enable), .io_in(io));

    bufif1 pad[3:0] (io, io_out, io_enable);

    norkit_serial_flash #(
        .PART("S25FL128L"), .IMAGE("boot.hex"), .TIME_SCALE(0.001), .STOP_ON_ERROR(1)
    ) flash (
        .CS_N(cs_n), .SCK(sck), .SI_IO0(io[0]), .SO_IO1(io[1]), .WP_N_IO2(io[2]),
        .HOLD_N_IO3(io[3]), .RESET_N(1'b1), .VCC(1'b1));

    always @(posedge clk) if (read_valid && index < 256) memory[index[7:0]] <= read_data;

    localparam [2:0] NOTHING = 0, READ = 4, PROGRAM = 2, ERASE = 1;
    task request(input [2:0] what, input [23:0] at);
        begin
            @(negedge clk) {read, program_page, erase_sector, address} = {what, at};
            @(negedge clk) {read, program_page, erase_sector} = NOTHING;
            while (!ready) @(negedge clk);
            @(negedge clk);
        end
    endtask

    integer i;
    initial begin
        #100 reset = 0;
        request(NOTHING, 0);
        $write("booted: ");
        for (i = 0; memory[i] != 8'hFF; i = i + 1) $write("%c", memory[i]);

        request(ERASE, 0);
        request(READ, 0);
        for (i = 0; i < 256; i = i + 1) if (memory[i] !== 8'hFF) $fatal(1, "not erased");
        $display("erased");

        request(PROGRAM, 24'h000100);
        request(READ, 24'h000100);
        for (i = 0; i < 256; i = i + 1) if (memory[i] !== ~i[7:0]) $fatal(1, "not programmed");
        $display("programmed");
        $finish;
    end
endmodule
