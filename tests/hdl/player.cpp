// player.v again, for a model built without --timing. A tick is a picosecond.
#include <bitset>
#include <fstream>
#include <iostream>
#include <string>

#include "Vboard.h"

int main(int argc, char **argv)
{
    Verilated::commandArgs(argc, argv);
    Vboard board;
    board.socket = 7;
    std::ifstream steps("steps.txt");
    uint64_t ps = 0;
    unsigned socket = 0;
    for (std::string lines; steps >> ps >> socket >> lines;) {
        board.contextp()->timeInc(ps);
        board.eval();
        std::cout << "seen " << std::bitset<17>(board.seen) << ' ' << board.errors << '\n';
        board.socket = socket;
        board.controls = std::stoul(lines.substr(0, 7), nullptr, 2);
        board.address = std::stoul(lines.substr(7, 26), nullptr, 2);
        board.enables = std::stoul(lines.substr(33, 16), nullptr, 2);
        board.data = std::stoul(lines.substr(49, 16), nullptr, 2);
        board.eval();
    }
    board.final();
}
