// Plays steps.txt on the board. For each line it waits, prints what it sees, and sets the lines.
`ifdef TIMESCALE
`timescale `TIMESCALE
`endif
module player;
    reg [2:0] socket = 7;
    reg [64:0] lines = 0;
    wire [16:0] seen;
    wire [31:0] errors;
    board board (
        .socket(socket), .data(lines[15:0]), .enables(lines[31:16]), .address(lines[57:32]),
        .controls(lines[64:58]), .seen(seen), .errors(errors));

    integer file;
    real ps;
    reg [2:0] next_socket;
    reg [64:0] next_lines;
    initial begin
        file = $fopen("steps.txt", "r");
        while ($fscanf(file, "%f %d %b", ps, next_socket, next_lines) == 3) begin
            while (ps > 1e9) begin  // a delay has only 32 bits in Verilator 5.006
                #(1e9 / `UNIT_PS);
                ps = ps - 1e9;
            end
            if (ps > 0) #(ps / `UNIT_PS);
            $display("seen %b %0d", seen, errors);
            {socket, lines} = {next_socket, next_lines};
        end
        $finish;
    end
endmodule
