/* A cell has a class for each view, and the chosen tab's CSS picks one: the page has no script. */
#include "host/report/map.h"

#include <inttypes.h>
#include <math.h>

#include "host/report/figures.h"

enum { SHADES = 7, USE_SHADES = 5, MOST_LABELLED_CELLS = 32, MOST_LABELLED_ROWS = 16 };

/* Shade N, from 1, is for counts above tops[N - 1] and up to tops[N]. */
struct scale {
    uint32_t tops[SHADES + 1];
    uint32_t rating;
};

/* The steps grow by one factor, so that a hot sector does not wash out all the others. */
static struct scale wear_scale(const struct survey *survey)
{
    struct scale scale = {.rating = norsim_part_of(survey->chip)->endurance};
    const uint32_t most = survey->most_erases < scale.rating ? survey->most_erases : scale.rating;
    if (!most || survey->least_erases > most) {
        return scale;
    }
    const double factor = pow((double)most / survey->least_erases, 1.0 / SHADES);
    double top = survey->least_erases;
    scale.tops[0] = survey->least_erases - 1;
    for (int shade = 1; shade < SHADES; shade++) {
        top *= factor;
        scale.tops[shade] = (uint32_t)top < most ? (uint32_t)top : most - 1;
    }
    scale.tops[SHADES] = most;
    return scale;
}

static int wear_shade(const struct scale *scale, uint32_t erases)
{
    int shade = 0;
    while (erases && shade <= SHADES && erases > scale->tops[shade]) {
        shade++;
    }
    return shade; /* past SHADES, it is over the rating */
}

static int use_shade(const struct sector *sector)
{
    return (int)(((uint64_t)sector->used * USE_SHADES + sector->size - 1) / sector->size);
}

static const char *flaw_word(const struct sector *sector)
{
    return sector->flaws & 1U << NORSIM_FLAW_WEAK ? "weak"
           : sector->flaws & TORN_FLAWS           ? "torn"
           : sector->flaws                        ? "faulty"
                                                  : "";
}

static void print_tooltip(FILE *out, const struct survey *survey, const struct sector *sector)
{
    fprintf(out, " title=\"%s", format_address(survey->chip, sector->offset).text);
    if (sector->erases || sector->programs || sector->used) {
        fprintf(out, ": %s erase%s, %s program%s, %s of %s in use",
                format_count(sector->erases).text, plural(sector->erases),
                format_count(sector->programs).text, plural(sector->programs),
                format_share(sector->used, sector->size).text, format_bytes(sector->size).text);
    }
    fputs(sector->is_protected ? ", protected" : "", out);
    for (enum norsim_flaw_kind kind = 0; norsim_flaw_name(kind); kind++) {
        if (sector->flaws >> kind & 1) {
            fprintf(out, ", %s", norsim_flaw_name(kind));
        }
    }
    fputc('"', out);
}

static void print_cell(FILE *out, const struct survey *survey, const struct scale *scale,
                       const struct sector *sector)
{
    fprintf(out, "<i class=\"w%d u%d%s%s%s\"", wear_shade(scale, sector->erases), use_shade(sector),
            sector->is_protected ? " locked" : "", sector->flaws ? " " : "", flaw_word(sector));
    print_tooltip(out, survey, sector);
    fputc('>', out);
    if (survey->count <= MOST_LABELLED_CELLS) {
        fprintf(
            out,
            "<small>%s</small><span class=\"for-wear\">%s</span><span class=\"for-use\">%s"
            "</span><span class=\"for-protection\">%s</span><span class=\"for-flaws\">%s</span>",
            format_address(survey->chip, sector->offset).text, format_count(sector->erases).text,
            format_share(sector->used, sector->size).text,
            sector->is_protected ? "protected" : "writable",
            sector->flaws ? flaw_word(sector) : "sound");
    }
    fputs("</i>", out);
}

static void print_cells(FILE *out, const struct survey *survey, const struct scale *scale)
{
    const uint32_t count = survey->count;
    const uint32_t columns = count <= 8                     ? count
                             : count <= MOST_LABELLED_CELLS ? 8
                             : count <= 64                  ? 16
                             : count <= 512                 ? 32
                             : count <= 1024                ? 64
                                                            : 128;
    const uint32_t label_step = count / columns > MOST_LABELLED_ROWS ? 4 : 1;
    fprintf(out, "<div class=\"map %s\" style=\"--columns:%" PRIu32 "\">",
            count <= MOST_LABELLED_CELLS ? "few"
            : columns < 128              ? "many"
                                         : "dense",
            columns);
    for (uint32_t i = 0; i < count; i++) {
        if (i % columns == 0 && count > MOST_LABELLED_CELLS) {
            const struct quantity address = format_address(survey->chip, survey->sectors[i].offset);
            fprintf(out, "\n<b>%s</b>", i % (columns * label_step) == 0 ? address.text : "");
        }
        print_cell(out, survey, scale, &survey->sectors[i]);
    }
    fputs("\n</div>\n", out);
}

static void print_wear_legend(FILE *out, const struct survey *survey, const struct scale *scale)
{
    fputs("<p class=\"legend for-wear\">Erases: <span><i></i>none</span>", out);
    for (int shade = 1; shade <= SHADES; shade++) {
        const uint32_t low = scale->tops[shade - 1] + 1;
        const uint32_t high = scale->tops[shade];
        if (low <= high) {
            fprintf(out, " <span><i class=\"w%d\"></i>%s%s%s</span>", shade, format_count(low).text,
                    low < high ? "&ndash;" : "", low < high ? format_count(high).text : "");
        }
    }
    if (survey->most_erases > scale->rating) {
        fprintf(out, " <span><i class=\"w%d\"></i>past the rating</span>", SHADES + 1);
    }
    fputs("</p>\n", out);
}

static void print_legends(FILE *out, const struct survey *survey, const struct scale *scale)
{
    print_wear_legend(out, survey, scale);
    fputs("<p class=\"legend for-use\">Bytes that are not FFh: <span><i></i>none</span>", out);
    for (int shade = 1; shade <= USE_SHADES; shade++) {
        fprintf(out, " <span><i class=\"u%d\"></i>up to %d%%</span>", shade,
                shade * 100 / USE_SHADES);
    }
    fputs("</p>\n<p class=\"legend for-protection\"><span><i></i>writable</span> "
          "<span><i class=\"locked\"></i>protected</span></p>\n"
          "<p class=\"legend for-flaws\"><span><i></i>sound</span> "
          "<span><i class=\"torn\"></i>torn: not to be trusted until erased</span> "
          "<span><i class=\"weak\"></i>with weak bits</span> "
          "<span><i class=\"faulty\"></i>stuck bits or injected failures</span></p>\n",
          out);
}

void print_map(FILE *out, const struct survey *survey)
{
    const struct {
        const char *id, *label;
        uint32_t sectors;
    } tabs[] = {{"wear", "Wear", survey->erased_count},
                {"use", "Use", survey->used_count},
                {"protection", "Protection", survey->protected_count},
                {"flaws", "Torn cells", survey->torn_count}};
    const struct scale scale = wear_scale(survey);
    fputs("<section class=\"card views\">\n", out);
    for (size_t i = 0; i < COUNT_OF(tabs); i++) {
        fprintf(out,
                "<input type=\"radio\" name=\"view\" id=\"%s\"%s><label for=\"%s\">%s "
                "<small>%s sector%s</small></label>\n",
                tabs[i].id, i == 0 ? " checked" : "", tabs[i].id, tabs[i].label,
                format_count(tabs[i].sectors).text, plural(tabs[i].sectors));
    }
    fputs("<div class=\"view\">\n", out);
    print_cells(out, survey, &scale);
    print_legends(out, survey, &scale);
    fputs("</div>\n</section>\n", out);
}
