#include "host/report/page.h"

#include "host/base/markup.h"
#include "host/report/figures.h"
#include "host/report/map.h"
#include "host/report/style.h"

enum { MOST_ROWS = 10 };

static void print_title(FILE *out, const struct page *page)
{
    fputs(norsim_part_of(page->survey->chip)->name, out);
    if (page->chip_name) {
        fputs(" &middot; ", out);
        print_markup_text(out, page->chip_name);
    }
}

static void print_head(FILE *out, const struct page *page)
{
    const struct survey *survey = page->survey;
    const struct norsim_part *part = norsim_part_of(survey->chip);
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>",
          out);
    print_title(out, page);
    fputs("</title>\n", out);
    print_style(out);
    fputs("</head>\n<body>\n<header><h1>", out);
    print_title(out, page);
    fprintf(out, "</h1>\n<p>%s in %s sectors, each rated for %s erases",
            format_bytes(part->size).text, format_count(survey->count).text,
            format_count(part->endurance).text);
    if (page->script_name) {
        fputs("; after the workload ", out);
        print_markup_text(out, page->script_name);
    }
    fputs("</p></header>\n", out);
}

/* The caller goes on with the figure, "</strong><p>", a remark, and end_tile(). */
static void begin_tile(FILE *out, const char *heading, bool is_bad)
{
    fprintf(out, "<div class=\"card%s\"><h2>%s</h2><strong>", is_bad ? " bad" : "", heading);
}

static void end_tile(FILE *out)
{
    fputs("</p></div>\n", out);
}

static struct quantity format_life(const struct page *page, double runs)
{
    struct quantity text;
    snprintf(text.text, sizeof text.text, "%.30s repeat%s", format_roughly(runs).text,
             runs == 1 ? "" : "s");
    return page->period_ns ? format_span(runs * (double)page->period_ns / 1e9) : text;
}

static void print_life(FILE *out, const struct page *page)
{
    const struct life *life = &page->survey->life;
    const char *kind = life->field ? "register" : "sector";
    const struct quantity address = format_address(page->survey->chip, life->offset);
    const char *place = life->field ? life->field : address.text;
    begin_tile(out, "Life left at this workload", life->is_over);
    if (life->is_over) {
        fprintf(out, "none</strong><p>%s %s has reached its rating", kind, place);
    } else if (!life->is_limited) {
        fputs("no limit</strong><p>the workload wears nothing", out);
    } else {
        fprintf(out, "%s</strong><p>set by %s %s", format_life(page, life->runs).text, kind, place);
    }
    end_tile(out);
}

static void print_tiles(FILE *out, const struct page *page)
{
    const struct survey *survey = page->survey;
    const struct norsim_part *part = norsim_part_of(survey->chip);
    fputs("<section class=\"tiles\">\n", out);
    print_life(out, page);

    begin_tile(out, "Most worn sector", survey->most_erases > part->endurance);
    fprintf(out, "%s erase%s</strong><p>%s of its rating; mean %s",
            format_count(survey->most_erases).text, plural(survey->most_erases),
            format_share(survey->most_erases, part->endurance).text,
            format_roughly((double)survey->erases / survey->count).text);
    end_tile(out);

    begin_tile(out, "In use", false);
    fprintf(out, "%s</strong><p>%s full; %s protected", format_bytes(survey->used).text,
            format_share(survey->used, part->size).text,
            survey->protected_bytes ? format_bytes(survey->protected_bytes).text : "none");
    end_tile(out);

    begin_tile(out, "Torn by a cut", survey->torn_count > 0);
    fprintf(out, "%s sector%s</strong><p>%s with injected faults",
            format_count(survey->torn_count).text, plural(survey->torn_count),
            survey->faulty_count ? format_count(survey->faulty_count).text : "none");
    end_tile(out);
    fputs("</section>\n", out);
}

/* `columns` is the cells of the first row. */
static void begin_table(FILE *out, const char *heading, const char *columns)
{
    fprintf(out, "<div class=\"card\"><h2>%s</h2>\n<table><tr>%s</tr>\n", heading, columns);
}

static void end_table(FILE *out, uint64_t rows_left_out)
{
    fputs("</table>", out);
    if (rows_left_out) {
        fprintf(out, "<p class=\"note\">and %s more</p>", format_count(rows_left_out).text);
    }
    fputs("</div>\n", out);
}

/* By falling wear, then by address. NULL starts, and comes after the last that has any wear. */
static const struct sector *next_most_worn(const struct survey *survey, const struct sector *last)
{
    const struct sector *next = NULL;
    for (const struct sector *at = survey->sectors; at < survey->sectors + survey->count; at++) {
        const bool is_later =
            !last || at->erases < last->erases || (at->erases == last->erases && at > last);
        if (is_later && at->erases > (next ? next->erases : 0)) {
            next = at;
        }
    }
    return next;
}

static void print_most_worn(FILE *out, const struct survey *survey)
{
    const struct sector *sector = next_most_worn(survey, NULL);
    uint32_t rows = 0;
    begin_table(out, "Most worn sectors",
                sector
                    ? "<th>sector</th><th></th><th>erases</th><th>of rating</th><th>programs</th>"
                    : "<th>No sector has been erased.</th>");
    for (; sector && rows < MOST_ROWS; sector = next_most_worn(survey, sector), rows++) {
        fprintf(out,
                "<tr><td><code>%s</code></td><td class=\"bar\"><i style=\"width:%.0f%%\"></i></td>"
                "<td>%s</td><td>%s</td><td>%s</td></tr>\n",
                format_address(survey->chip, sector->offset).text,
                100.0 * sector->erases / survey->most_erases, format_count(sector->erases).text,
                format_share(sector->erases, norsim_part_of(survey->chip)->endurance).text,
                format_count(sector->programs).text);
    }
    end_table(out, survey->erased_count - rows);
}

static void print_row(FILE *out, const char *name, const char *value)
{
    fprintf(out, "<tr><td>%s</td><td>%s</td></tr>\n", name, value);
}

static struct quantity format_energy(uint64_t nanojoules)
{
    static const char *const units[] = {"nJ", "&micro;J", "mJ", "J"};
    struct quantity text;
    double value = (double)nanojoules;
    size_t unit = 0;
    for (; value >= 1000 && unit + 1 < COUNT_OF(units); unit++) {
        value /= 1000;
    }
    snprintf(text.text, sizeof text.text, "%.28s %s", format_roughly(value).text, units[unit]);
    return text;
}

static void print_workload(FILE *out, const struct page *page)
{
    const struct survey *survey = page->survey;
    struct norsim *chip = survey->chip;
    if (page->script_name) {
        begin_table(out, "The workload", "<th>one run of the script</th><th></th>");
        print_row(out, "Erase operations",
                  format_count(norsim_total(chip, NORSIM_TOTAL_ERASES)).text);
        print_row(out, "Programs", format_count(norsim_total(chip, NORSIM_TOTAL_PROGRAMS)).text);
        print_row(out, "Register writes",
                  format_count(norsim_total(chip, NORSIM_TOTAL_REGISTER_WRITES)).text);
        print_row(out, "Chip time", format_time(norsim_time(chip)).text);
        print_row(out, "Busy time", format_time(norsim_total(chip, NORSIM_TOTAL_BUSY_NS)).text);
        print_row(out, "Energy at 3.0 V",
                  format_energy(norsim_total(chip, NORSIM_TOTAL_ENERGY_NJ)).text);
    } else {
        begin_table(out, "The workload", "<th>all that the chip has been through</th><th></th>");
        print_row(out, "Erases, summed over the sectors", format_count(survey->erases).text);
        print_row(out, "Programs", format_count(survey->programs).text);
    }
    if (page->period_ns) {
        print_row(out, "Time in service", format_span((double)page->period_ns / 1e9).text);
    }
    if (survey->life.levelled_runs > 0) {
        print_row(out, "The array's life with even wear",
                  format_life(page, survey->life.levelled_runs).text);
    }
    end_table(out, 0);
}

static void print_registers(FILE *out, const struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    size_t rows = 0;
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const char *name = norsim_part_field(part, i)->name;
        const uint64_t writes = (uint64_t)norsim_wear(chip, name, 0, NORSIM_WEAR_ERASES);
        const uint32_t rating = norsim_endurance(part, name);
        if (writes && rows++ == 0) {
            begin_table(out, "Non-volatile registers",
                        "<th>register</th><th>writes</th><th>rating</th><th>of rating</th>");
        }
        if (writes) {
            fprintf(out, "<tr><td><code>%s</code></td><td>%s</td><td>%s</td><td>%s</td></tr>\n",
                    name, format_count(writes).text, rating ? format_count(rating).text : "none",
                    rating ? format_share(writes, rating).text : "");
        }
    }
    if (rows) {
        end_table(out, 0);
    }
}

static void print_flaws(FILE *out, const struct norsim *chip)
{
    struct norsim_flaw flaw;
    size_t count = 0;
    for (; norsim_flaw_at(chip, count, &flaw); count++) {
        if (count == 0) {
            begin_table(out, "Torn and faulty cells", "<th>place</th><th>size</th><th>flaw</th>");
        }
        if (count < MOST_ROWS) {
            fprintf(out, "<tr><td><code>%s</code></td><td>%s</td><td>%s</td></tr>\n",
                    flaw.field ? flaw.field : format_address(chip, flaw.offset).text,
                    format_bytes(flaw.length).text, norsim_flaw_name(flaw.kind));
        }
    }
    if (count) {
        end_table(out, count > MOST_ROWS ? count - MOST_ROWS : 0);
    }
}

void print_page(FILE *out, const struct page *page)
{
    print_head(out, page);
    print_tiles(out, page);
    print_map(out, page->survey);
    fputs("<section class=\"tables\">\n", out);
    print_most_worn(out, page->survey);
    print_workload(out, page);
    print_registers(out, page->survey->chip);
    print_flaws(out, page->survey->chip);
    fputs("</section>\n<footer>A simulated chip, by norkit " NORKIT_VERSION
          ". Life is counted to the datasheet's rated cycles, and leaves out data retention."
          "</footer>\n</body>\n</html>\n",
          out);
}
