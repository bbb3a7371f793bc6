// A processor's bus boots from an S29GL256P, erases a sector, and programs a write buffer.
`timescale 1ns / 1ps
module parallel_bench;
    reg [25:0] a = 0;
    reg ce_n = 1, oe_n = 1, we_n = 1, driving = 0;
    reg [15:0] data_out = 0, data_in;
    wire [15:0] dq = driving ? data_out : 16'bz;
    wire ry_by_n;
    pullup (ry_by_n);

    norkit_parallel_flash #(
        .PART("S29GL256P"), .IMAGE("boot.hex"), .TIME_SCALE(0.01), .STOP_ON_ERROR(1)
    ) flash (
        .A(a), .DQ(dq), .CE_N(ce_n), .OE_N(oe_n), .WE_N(we_n), .BYTE_N(1'b1), .WP_N(1'b1),
        .RESET_N(1'b1), .RY_BY_N(ry_by_n), .VCC(1'b1));

    task read(input [25:0] address);
        begin
            a = address;
            #20 {ce_n, oe_n} = 2'b00;
            #100 data_in = dq;
            {ce_n, oe_n} = 2'b11;
            #25;
        end
    endtask

    task write(input [25:0] address, input [15:0] data);
        begin
            {a, data_out, driving, ce_n, we_n} = {address, data, 3'b100};
            #50 {ce_n, we_n} = 2'b11;
            #10 driving = 0;
            #40;
        end
    endtask

    task command(input [25:0] address, input [15:0] code);
        begin
            write(26'h555, 16'hAA);
            write(26'h2AA, 16'h55);
            write(address, code);
        end
    endtask

    reg [25:0] i;
    initial begin
        $write("booted: ");
        read(0);
        for (i = 1; data_in != 16'hFFFF; i = i + 1) begin
            $write("%c%c", data_in[7:0], data_in[15:8]);
            read(i);
        end

        command(26'h555, 16'h80);
        command(0, 16'h30);
        @(posedge ry_by_n);
        for (i = 0; i < 32; i = i + 1) begin
            read(i);
            if (data_in !== 16'hFFFF) $fatal(1, "not erased");
        end
        $display("erased");

        command(0, 16'h25);
        write(0, 31);
        for (i = 0; i < 32; i = i + 1) write(i, 16'h1200 + i[15:0]);
        write(0, 16'h29);
        read(31);
        while (data_in[7]) read(31);  // DQ7 is the inverse of the data's until the end
        for (i = 0; i < 32; i = i + 1) begin
            read(i);
            if (data_in !== 16'h1200 + i[15:0]) $fatal(1, "not programmed");
        end
        $display("programmed");
        $finish;
    end
endmodule
