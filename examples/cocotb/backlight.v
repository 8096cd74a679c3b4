// Powers a BD6150MUV up, dims it at 200 Hz, and switches it off for good when FAILFLAG falls.
`timescale 1ns / 1ns

module backlight #(
    parameter HIGH_NS = 1250000
) (
    input wire clock,  // 250 kHz
    input wire failflag,
    output reg pwmpow = 0,
    output reg pwmdrv = 0,
    output reg failed = 0
);
    localparam TICK_NS = 4000;
    localparam PERIOD = 5000000 / TICK_NS;
    localparam HIGH = HIGH_NS / TICK_NS;
    localparam START = 2000000 / TICK_NS;  // PWMDRV must wait 1.5 ms after PWMPOW

    reg [15:0] waited = 0, phase = 0;

    always @(posedge clock) begin
        if (!failflag) failed <= 1;
        if (waited < START) waited <= waited + 1;
        else phase <= phase == PERIOD - 1 ? 0 : phase + 1;
        pwmdrv <= !failed && waited == START && phase < HIGH;
        pwmpow <= !failed || pwmdrv;  // it falls last
    end
endmodule
