// A small quad-SPI controller for an S25FL128L. After reset it turns quad mode on and boots: it
// reads the first BOOT_BYTES. From then on it serves requests. SCK is half of clk, in mode 0.
`timescale 1ns / 1ps
module qspi_controller #(
    parameter [23:0] BOOT_BYTES = 256
) (
    input wire clk,
    input wire reset,

    // Raise one of the three for a clock while `ready`, and hold the rest until `ready` returns.
    input wire read,
    input wire program_page,
    input wire erase_sector,
    input wire [23:0] address,
    input wire [23:0] length,
    output wire ready,

    output reg [23:0] index,  // of the byte that is wanted in write_data, or is in read_data
    input wire [7:0] write_data,
    output reg [7:0] read_data,
    output reg read_valid,

    output reg cs_n,
    output reg sck,
    output wire [3:0] io_out,
    output reg [3:0] io_enable,
    input wire [3:0] io_in
);
    // The state is the opcode of the frame that is being sent.
    localparam [7:0] IDLE = 8'h00, WRR = 8'h01, RDSR1 = 8'h05, WREN = 8'h06, SE = 8'h20,
                     QPP = 8'h32, WRENV = 8'h50, QIOR = 8'hEB;
    localparam [3:0] ONE_LANE = 4'b0001, FOUR_LANES = 4'b1111, LISTEN = 4'b0000;
    localparam [7:0] T_CS = 5, T_QEN = 150;  // in clocks of 100 MHz

    reg [7:0] frame, after_wren;
    reg [23:0] start, count;
    reg [3:0] header;  // bytes of the frame so far, until its data begins
    reg [7:0] shift;
    reg [2:0] clocks_left;
    reg [7:0] pause;
    reg quad, is_last, is_data;

    assign ready = frame == IDLE;
    assign io_out = quad ? shift[7:4] : {3'b000, shift[7]};

    // The next byte of the frame. Two clocks of mode bits and eight of latency follow QIOR's address.
    wire next_is_data = header == (frame == QIOR ? 9 : frame == QPP ? 4 : 15);
    wire next_is_quad = next_is_data || (frame == QIOR && header != 0);
    wire next_is_input = frame == QIOR ? header > 4 : frame == RDSR1 && header != 0;
    reg [7:0] next_byte;
    reg next_is_last;
    always @* begin
        case (header)
            0: next_byte = frame;
            1: next_byte = frame == WRR ? 8'h00 : start[23:16];
            2: next_byte = frame == WRR ? 8'h02 : start[15:8];  // QUAD, in CR1
            3: next_byte = start[7:0];
            default: next_byte = frame == QPP ? write_data : 8'h00;
        endcase
        case (frame)
            RDSR1: next_is_last = header == 1;
            WRR: next_is_last = header == 2;
            SE: next_is_last = header == 3;
            QIOR, QPP: next_is_last = next_is_data && count == 1;
            default: next_is_last = 1;
        endcase
    end

    wire [7:0] shifted = quad ? {shift[3:0], io_in} : {shift[6:0], io_in[1]};

    task begin_byte;
        begin
            shift <= next_byte;
            quad <= next_is_quad;
            clocks_left <= next_is_quad ? 1 : 7;
            io_enable <= next_is_input ? LISTEN : next_is_quad ? FOUR_LANES : ONE_LANE;
            is_last <= next_is_last;
            is_data <= next_is_data;
            if (next_is_data) count <= count - 1;
            else header <= header + 1;
            if (next_is_data && frame == QPP) index <= index + 1;
        end
    endtask

    task end_frame;
        begin
            cs_n <= 1;
            io_enable <= LISTEN;
            header <= 0;
            pause <= frame == WRR ? T_QEN : T_CS;
            case (frame)
                WRENV: frame <= WRR;
                WRR: frame <= QIOR;
                WREN: frame <= after_wren;
                SE, QPP: frame <= RDSR1;
                RDSR1: frame <= shifted[0] ? RDSR1 : IDLE;  // WIP
                default: frame <= IDLE;
            endcase
        end
    endtask

    always @(posedge clk) begin
        read_valid <= 0;
        if (read_valid) index <= index + 1;
        if (reset) begin
            {cs_n, sck, io_enable, header, index} <= {1'b1, 1'b0, LISTEN, 4'd0, 24'd0};
            {frame, start, count, pause} <= {WRENV, 24'd0, BOOT_BYTES, T_CS};
        end else if (ready) begin
            {start, count, index} <= {address, length, 24'd0};
            after_wren <= erase_sector ? SE : QPP;
            frame <= read ? QIOR : program_page || erase_sector ? WREN : IDLE;
        end else if (pause != 0) begin
            pause <= pause - 1;
        end else if (cs_n) begin
            cs_n <= 0;
            begin_byte;
        end else if (!sck) begin
            sck <= 1;
        end else begin
            // Input is taken as SCK falls, which leaves the chip a whole period to make it valid.
            sck <= 0;
            shift <= shifted;
            clocks_left <= clocks_left - 1;
            if (clocks_left == 0) begin
                read_data <= shifted;
                read_valid <= is_data && frame == QIOR;
                if (is_last) end_frame;
                else begin_byte;
            end
        end
    end
endmodule
