// The baseline: the least that answers the controller's quad read, on the same pins. It checks
// nothing.
`timescale 1ns / 1ps
module minimal_flash (
    input wire cs_n,
    input wire sck,
    inout wire io0,
    inout wire io1,
    inout wire io2,
    inout wire io3
);
    localparam [4:0] OPCODE_END = 8, ADDRESS_END = 14, LATENCY_END = 24;

    reg [7:0] cells[0:65535];
    initial $readmemh("image.hex", cells);

    reg [4:0] clocks = 0;
    reg [7:0] opcode;
    reg [24:0] nibble;
    always @(posedge sck, posedge cs_n) begin
        if (cs_n) clocks <= 0;
        else if (clocks == LATENCY_END) nibble <= nibble + 1;
        else begin
            clocks <= clocks + 1;
            if (clocks < OPCODE_END) opcode <= {opcode[6:0], io0};
            else if (clocks < ADDRESS_END) nibble <= {nibble[20:1], io3, io2, io1, io0, 1'b0};
        end
    end

    reg [3:0] out;
    reg driving = 0;
    always @(negedge sck, posedge cs_n) begin
        if (cs_n) driving <= 0;
        else if (clocks == LATENCY_END && opcode == 8'hEB) begin
            driving <= 1;
`ifdef DELAYS
            out <= #6 nibble[0] ? cells[nibble[16:1]][3:0] : cells[nibble[16:1]][7:4];
`else
            out <= nibble[0] ? cells[nibble[16:1]][3:0] : cells[nibble[16:1]][7:4];
`endif
        end
    end
    assign io0 = driving ? out[0] : 1'bz;
    assign io1 = driving ? out[1] : 1'bz;
    assign io2 = driving ? out[2] : 1'bz;
    assign io3 = driving ? out[3] : 1'bz;
endmodule
