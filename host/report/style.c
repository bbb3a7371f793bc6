#include "host/report/style.h"

#include <stdbool.h>

static const char frame[] =
    ":root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#1b2330;--soft:#5d6879;"
    "--line:#dde1e8;--cell:#e9ecf1;--bad:#c2181f}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12161c;--card:#1b212a;--ink:#e7ebf1;"
    "--soft:#98a3b3;--line:#313a47;--cell:#2a323e;--bad:#ff7b72}}\n"
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}\n"
    "body{margin:0 auto;padding:24px;max-width:1200px;background:var(--page);color:var(--ink);"
    "font:14px/1.45 system-ui,sans-serif}\n"
    "h1{margin:0;font-size:22px;overflow-wrap:anywhere}h2{margin:0 0 8px;font-size:15px}\n"
    "p{margin:0}header p,footer,small,th,.note{color:var(--soft);font-weight:400}\n"
    "header p,.tiles p{overflow-wrap:anywhere}footer,.note{font-size:12px;margin-top:12px}\n"
    ".card{background:var(--card);border:1px solid var(--line);border-radius:8px;"
    "padding:14px 16px;min-width:0}\n"
    ".tiles,.tables,.views{margin-top:14px}\n"
    ".tiles,.tables{display:grid;gap:14px}\n"
    ".tiles{grid-template-columns:repeat(auto-fit,minmax(220px,1fr))}\n"
    ".tiles h2{margin:0;font-size:13px;font-weight:400;color:var(--soft)}\n"
    ".tiles strong{display:block;font-size:24px}.tiles p{font-size:13px;color:var(--soft)}\n"
    ".bad strong{color:var(--bad)}\n"
    ".tables{grid-template-columns:repeat(auto-fit,minmax(min(100%,460px),1fr))}\n"
    ".tables .card{overflow-x:auto}\n"
    "table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:4px 0 4px 14px;text-align:right;white-space:nowrap}\n"
    "td{border-top:1px solid var(--line)}th{font-size:12px}\n"
    "th:first-child,td:first-child{padding-left:0;text-align:left}\n"
    "code,.map b,.map small{font-family:ui-monospace,monospace}\n"
    ".bar{width:30%}.bar i{display:block;height:8px;min-width:2px;border-radius:2px;"
    "background:#e8702a}\n";

static const char map[] =
    ".views input{position:absolute;opacity:0}\n"
    ".views label{display:inline-block;margin-right:20px;padding:0 0 6px;cursor:pointer;"
    "font-weight:600;color:var(--soft);border-bottom:2px solid transparent}\n"
    ".views input:checked+label{color:var(--ink);border-color:var(--ink)}\n"
    ".views input:focus-visible+label{outline:2px solid #2f7fd0}\n"
    ".view{margin-top:12px;overflow-x:auto}\n"
    ".map{display:grid;gap:2px;padding:6px 2px;min-width:600px;"
    "grid-template-columns:68px repeat(var(--columns),minmax(0,1fr))}\n"
    ".map b{height:0;align-self:center;font-size:10px;line-height:0;font-weight:400;"
    "color:var(--soft)}\n"
    ".view i{background:var(--fill,var(--cell));color:var(--text,var(--ink));font-style:normal}\n"
    ".map i:hover{outline:2px solid var(--ink);position:relative}\n"
    ".many i{height:18px;border-radius:2px}\n"
    ".dense{gap:1px}.dense i{height:6px}\n"
    "#flaws:checked~* .dense :is(.torn,.weak,.faulty){box-shadow:0 0 0 2px var(--fill);"
    "position:relative}\n"
    ".few{gap:6px;grid-template-columns:repeat(var(--columns),minmax(0,1fr))}\n"
    ".few i{padding:12px;border-radius:6px;font-size:18px;font-weight:600}\n"
    ".few small{display:block;color:inherit;font-size:11px}\n"
    ".legend{margin-top:8px;font-size:12px;color:var(--soft)}\n"
    ".legend span{margin:0 10px 0 4px;white-space:nowrap}\n"
    ".legend i{display:inline-block;width:12px;height:12px;margin-right:5px;border-radius:2px;"
    "vertical-align:-2px}\n"
    ".for-wear,.for-use,.for-protection,.for-flaws{display:none}\n"
    "#wear:checked~* .for-wear,#use:checked~* .for-use,#protection:checked~* .for-protection,"
    "#flaws:checked~* .for-flaws{display:block}\n";

/* By the class of the cell; w8 is past the rating. */
// clang-format off
static const struct {
    const char *view, *cells, *fill;
    bool is_dark;
} colours[] = {
    {"wear", "w1", "#fde9b0", false}, {"wear", "w2", "#fcd37c", false},
    {"wear", "w3", "#fab552", false}, {"wear", "w4", "#f48f32", false},
    {"wear", "w5", "#e0621c", true},  {"wear", "w6", "#b93612", true},
    {"wear", "w7", "#741208", true},  {"wear", "w8", "#9b26d0", true},
    {"use", "u1", "#b9d8f4", false},  {"use", "u2", "#8abcea", false},
    {"use", "u3", "#589bdb", false},  {"use", "u4", "#2f77c2", true},
    {"use", "u5", "#17549a", true},
    {"protection", "locked", "#17806d", true},
    {"flaws", "torn", "#f48f32", false}, {"flaws", "weak", "#c2181f", true},
    {"flaws", "faulty", "#6f4bd1", true}};
// clang-format on

void print_style(FILE *out)
{
    fprintf(out, "<style>\n%s%s", frame, map);
    for (size_t i = 0; i < sizeof colours / sizeof *colours; i++) {
        fprintf(out, "#%s:checked~* .%s{--fill:%s;--text:%s}\n", colours[i].view, colours[i].cells,
                colours[i].fill, colours[i].is_dark ? "#fff" : "#1b2330");
    }
    fputs("</style>\n", out);
}
