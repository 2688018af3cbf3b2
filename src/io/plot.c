/* Two panels on one vertical axis: the eigenvalues against their index, and their histogram. */
#include <inttypes.h>

#include "base/text.h"
#include "io/write.h"

enum { TOP = 50, BOTTOM = 400, LEFT = 100, SPLIT = 560, SECOND = 590, RIGHT = 770 };
enum { MAX_BINS = 50 };

/* Values are divided by `unit`, so that differences cannot overflow. */
struct axis {
    double low, high, unit;
};

static double height_of(const struct axis *axis, double scaled_value)
{
    return BOTTOM - (BOTTOM - TOP) * (scaled_value - axis->low) / (axis->high - axis->low);
}

static struct axis axis_for(const double *values, int64_t count)
{
    double low = count ? values[0] : 0, high = count ? values[count - 1] : 0;
    double size = fmax(fabs(low), fabs(high));
    double unit = size > 0 ? pow(10, fmax(-300, floor(log10(size)))) : 1;
    double margin = (high / unit - low / unit) / 25;
    margin = margin > 1e-9 ? margin : 0.5;
    return (struct axis){low / unit - margin, high / unit + margin, unit};
}

/* 1, 2 or 5 times a power of ten, for about six ticks. */
static double tick_step(double range)
{
    double power = pow(10, floor(log10(range / 6))), leading = range / 6 / power;
    return power * (leading > 5 ? 10 : leading > 2 ? 5 : 2);
}

static void draw_value_axis(FILE *file, const struct axis *axis)
{
    double step = tick_step(axis->high - axis->low);
    for (int64_t k = (int64_t)ceil(axis->low / step); (double)k * step <= axis->high; k++) {
        double y = height_of(axis, (double)k * step);
        fprintf(file, "<path d=\"M%d %.1fH%dM%d %.1fH%d\" stroke=\"#ddd\"/>\n", LEFT, y, SPLIT,
                SECOND, y, RIGHT);
        fprintf(file, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.10g</text>\n", LEFT - 6,
                y + 4, (double)k * step * axis->unit);
    }
    fprintf(file,
            "<text transform=\"translate(16 %d) rotate(-90)\" "
            "text-anchor=\"middle\">eigenvalue</text>\n",
            (TOP + BOTTOM) / 2);
}

/* Ticks at whole numbers from `first` to `last`, which lie at `left` and `right`. */
static void draw_count_axis(FILE *file, int64_t first, int64_t last, double left, double right,
                            const char *label)
{
    int64_t span = most(1, last - first),
            step = (int64_t)fmax(1, tick_step((double)span * 400 / (right - left)));
    for (int64_t k = divide_up(first, step) * step; k <= last; k += step)
        fprintf(file, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%" PRId64 "</text>\n",
                left + (right - left) * (double)(k - first) / (double)span, BOTTOM + 18, k);
    fprintf(file, "<text x=\"%.0f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
            (left + right) / 2, BOTTOM + 38, label);
}

/* Dots that would cover the one before are left out. */
static void draw_values(FILE *file, const struct axis *axis, const double *values, int64_t count,
                        int64_t first_index)
{
    double left = LEFT + 10, right = SPLIT - 10, last_x = -1, last_y = -1;
    for (int64_t k = 0; k < count; k++) {
        double x = left + (right - left) * (double)k / (double)most(1, count - 1);
        double y = height_of(axis, values[k] / axis->unit);
        if (hypot(x - last_x, y - last_y) < 0.5)
            continue;
        fprintf(file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%s\" fill=\"#1f5fa8\"/>\n", x, y,
                count > 100 ? "1.5" : "3");
        last_x = x;
        last_y = y;
    }
    draw_count_axis(file, first_index, first_index + count - 1, left, right, "index");
}

static void draw_density(FILE *file, const struct axis *axis, const double *values, int64_t count)
{
    int64_t counts[MAX_BINS] = {0}, tallest = 1,
            bins = clamp((int64_t)sqrt((double)count) | 1, 9, MAX_BINS - 1);
    double height = (double)(BOTTOM - TOP) / (double)bins, right = RIGHT - 8;
    for (int64_t k = 0; k < count; k++) {
        int64_t bin =
            clamp((int64_t)((height_of(axis, values[k] / axis->unit) - TOP) / height), 0, bins - 1);
        tallest = most(tallest, ++counts[bin]);
    }
    for (int64_t bin = 0; bin < bins; bin++)
        if (counts[bin])
            fprintf(file,
                    "<rect x=\"%d\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"#6f9fd0\"/>\n",
                    SECOND, TOP + (double)bin * height + 0.4,
                    fmax(1.5, (right - SECOND) * (double)counts[bin] / (double)tallest),
                    height - 0.8);
    draw_count_axis(file, 0, tallest, SECOND, right, "density (eigenvalues in a bin)");
}

void write_plot(FILE *file, const double *values, int64_t count, int64_t first_index,
                const char *title)
{
    struct axis axis = axis_for(values, count);
    struct text heading = {0};
    text_add_xml(&heading, title);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"800\" height=\"450\" viewBox=\"0 0 "
            "800 450\" "
            "font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"800\" height=\"450\" "
            "fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"30\" font-size=\"16\">%" PRId64 " eigenvalue%s of %s</text>\n",
            LEFT, count, count == 1 ? "" : "s", heading.data ? heading.data : "");
    text_free(&heading);
    draw_value_axis(file, &axis);
    draw_values(file, &axis, values, count, first_index);
    draw_density(file, &axis, values, count);
    fprintf(
        file,
        "<path d=\"M%d %dV%dH%dV%dZM%d %dV%dH%dV%dZ\" fill=\"none\" stroke=\"#444\"/>\n</svg>\n",
        LEFT, TOP, BOTTOM, SPLIT, TOP, SECOND, TOP, BOTTOM, RIGHT, TOP);
}
