// The inside of both modules: it hands the pins to the chip, through DPI or VPI, and takes back what
// the chip drives. The module declares PARALLEL, LINES, PIN_COUNT and NORKIT_PINS.

// For the bench to read.
/* verilator lint_off UNUSEDSIGNAL */
integer errors = 0;
integer warnings = 0;
/* verilator lint_on UNUSEDSIGNAL */

`ifndef VERILATOR
localparam CAN_DELAY = 1;
`elsif VERILATOR_TIMING
localparam CAN_DELAY = 1;
`else
localparam CAN_DELAY = 0;
`endif

/* verilator lint_off WIDTH */
localparam [63:0] WIDE_SEED = SEED;
localparam [31:0] OFFSET = IMAGE_OFFSET;
localparam [31:0] SWITCHES = {STOP_ON_ERROR != 0, OUTPUT_DELAYS != 0 && CAN_DELAY,
                              CHECK_UNKNOWN != 0, CHECK_CONTENTION != 0, CHECK_TIMING != 0};
localparam HAS_PLUSARG = IMAGE_PLUSARG != "";
/* verilator lint_on WIDTH */

`ifdef VERILATOR

import "DPI-C" function chandle norkit_hdl_open(
    string instance_name, int precision, int bus, string part, string variants, longint seed,
    string timing, real time_scale, string image, int image_offset, string chip_file, string rules,
    int switches);
import "DPI-C" function longint norkit_hdl_serial(chandle chip, longint now, longint levels);
import "DPI-C" function longint norkit_hdl_parallel(chandle chip, longint now, longint levels);
import "DPI-C" function longint norkit_hdl_wake_at(chandle chip);
import "DPI-C" function int norkit_hdl_news(chandle chip, output int error_count,
                                            output int warning_count);
import "DPI-C" function int norkit_hdl_close(chandle chip);

// Time counts in the design's own ticks. A `timescale here could change their length.
`define NORKIT_NOW $c64("VL_TIME_Q()")

chandle handle;
string image_path = IMAGE;
int precision;
reg [LINES-1:0] level = 0, driven = 0;
/* verilator lint_off UNUSEDSIGNAL */
real units_per_tick;
reg busy = 0;
reg [63:0] result;
/* verilator lint_on UNUSEDSIGNAL */

initial begin
    precision = $c32("Verilated::threadContextp()->timeprecision()");
    units_per_tick = 10.0 ** precision * 1s;
    if (HAS_PLUSARG) void'($value$plusargs({IMAGE_PLUSARG, "=%s"}, image_path));
    handle = norkit_hdl_open($sformatf("%m"), precision, PARALLEL, PART, VARIANTS, WIDE_SEED, TIMING,
                            TIME_SCALE, image_path, OFFSET, CHIP_FILE, RULES, SWITCHES);
    if (handle == null) $fatal(1, "norkit: stopped by the report above");
end

final if (norkit_hdl_close(handle) == 0) $fatal(1, "norkit: stopped by the report above");

wire [PIN_COUNT-1:0] pins = {`NORKIT_PINS};
// The chip need not hear of the changes that it makes itself.
wire [PIN_COUNT+LINES-1:0] heard = {driven, pins ^ PIN_COUNT'(level)};

/* verilator lint_off BLKSEQ */
`ifdef VERILATOR_TIMING
// Once inlined, the module would count its delays in the unit of its parent.
/* verilator no_inline_module */
reg [15:0] alarms = 0;
real delay;
always @({alarms, heard}) begin
`else
// Without --timing, each eval() looks whether the time has come.
reg [63:0] wake_at = ~64'b0;
always @(heard, posedge (PARALLEL ? `NORKIT_NOW >= wake_at : 1'b0)) begin
`endif
    if (PARALLEL) result = norkit_hdl_parallel(handle, `NORKIT_NOW, 64'(pins));
    else result = norkit_hdl_serial(handle, `NORKIT_NOW, 64'(pins));
    level <= result[0+:LINES];
    driven <= result[16+:LINES];
    busy <= result[32];
`ifdef VERILATOR_TIMING
    if ((PARALLEL || OUTPUT_DELAYS != 0) && result[33]) begin
        delay = real'(norkit_hdl_wake_at(handle) - `NORKIT_NOW) * units_per_tick;
        fork
            #(delay) alarms = alarms + 1;
        join_none
    end
`else
    if (PARALLEL) wake_at = norkit_hdl_wake_at(handle);
`endif
    if (result[34]) begin
        if (norkit_hdl_news(handle, errors, warnings) != 0) begin
            void'(norkit_hdl_close(handle));
            handle = null;
            $fatal(1, "norkit: stopped by the report above");
        end
    end
end
/* verilator lint_on BLKSEQ */

`undef NORKIT_NOW

`else

reg [(PARALLEL ? 2 * LINES : LINES - 1):0] drive;
reg [8*4096-1:0] image_path;
reg stop;

initial begin
    drive = {2 * LINES + 1{1'bz}};
    image_path = IMAGE;
    if (HAS_PLUSARG) if ($value$plusargs({IMAGE_PLUSARG, "=%s"}, image_path));
    $norkit_flash(drive, errors, warnings, stop, PARALLEL, PART, VARIANTS, WIDE_SEED, TIMING,
                  TIME_SCALE, image_path, OFFSET, CHIP_FILE, RULES, SWITCHES, `NORKIT_PINS);
    wait (stop) $fatal(1, "norkit: stopped by the report above");
end

`endif

`undef NORKIT_PINS
