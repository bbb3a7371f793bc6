// Clocks long_read.v at 100 MHz, for a model built without --timing.
#include "Vlong_read.h"

int main()
{
    Vlong_read top;
    while (!top.contextp()->gotFinish()) {
        top.eval();
        top.contextp()->timeInc(5000);
        top.clk = !top.clk;
    }
    top.final();
}
