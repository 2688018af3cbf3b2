#include "io/numerals.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

enum { LONGEST = 1200 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *skip_digits(const char *text)
{
    while (is_digit(*text))
        text++;
    return text;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " ");
}

static void refine_precision(struct print_precision *all, struct print_precision one)
{
    if (one.digits == 0)
        return;
    all->last_place = all->digits ? (int)least(all->last_place, one.last_place) : one.last_place;
    all->digits = (int)most(all->digits, one.digits);
    all->fractional |= one.fractional;
}

static const char *scan_word(const char *text, double *value)
{
    static const char *const words[] = {"infinity", "inf", "nan"};
    for (int k = 0; k < 3; k++) {
        if (strncasecmp(text, words[k], strlen(words[k])) == 0) {
            *value = k < 2 ? INFINITY : NAN;
            return text + strlen(words[k]);
        }
    }
    return NULL;
}

/* Returns the end of the exponent, which is `text` itself if there is none. */
static const char *scan_exponent(const char *text, int64_t *exponent)
{
    if (!*text || !strchr("eEdDqQ", *text))
        return text;
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    if (!is_digit(*digits))
        return text;
    *exponent = clamp(strtoll(text + 1, NULL, 10), -100000, 100000);
    return skip_digits(digits);
}

/* Reads one signed real number, and returns its end or NULL. */
static const char *scan_real(const char *text, bool commas, double *value, struct numeral *numeral)
{
    const char *start = text + (*text == '+' || *text == '-'), *mark = skip_digits(start);
    bool marked = *mark == '.' || (commas && *mark == ',');
    const char *tail = marked ? skip_digits(mark + 1) : mark;
    int64_t decimals = marked ? tail - mark - 1 : 0, exponent = 0;
    if (mark == start && decimals == 0)
        return scan_word(start, value);
    const char *end = scan_exponent(tail, &exponent), *first = start + strspn(start, "0.,");
    char plain[LONGEST];
    if (end - text >= LONGEST)
        return NULL;
    memcpy(plain, text, (size_t)(end - text));
    plain[end - text] = '\0';
    if (marked)
        plain[mark - text] = '.';
    if (end > tail)
        plain[tail - text] = 'e';
    *value = parse_double(plain, NULL);
    if (marked)
        numeral->mark = *mark;
    numeral->could_be_grouped =
        decimals == 3 && end == tail && mark - start <= 3 && first == start && mark > start;
    int digits = first < tail ? (int)(tail - first) - (marked && first < mark) : 0;
    refine_precision(&numeral->printed, (struct print_precision){digits, (int)(exponent - decimals),
                                                                 decimals > 0 || end > tail});
    return end;
}

bool read_real(const char *text, struct numeral *numeral)
{
    *numeral = (struct numeral){0};
    const char *end = scan_real(text, true, &numeral->value.re, numeral);
    return end && *end == '\0';
}

static const char *skip_unit(const char *text)
{
    text += *text == '*';
    if (strncmp(text, "im", 2) == 0)
        return text + 2;
    return *text && strchr("ijIJ", *text) ? text + 1 : NULL;
}

/* What follows the first real number of a complex one. */
static const char *scan_imaginary(const char *text, bool bracketed, struct numeral *numeral)
{
    struct number *z = &numeral->value;
    if (skip_unit(text)) {
        *z = number(0, z->re);
        return skip_unit(text);
    }
    text = skip_spaces(text);
    bool pair = bracketed && *text == ',';
    if (!pair && *text != '+' && *text != '-')
        return NULL;
    const char *end = scan_real(skip_spaces(text + 1), !bracketed, &z->im, numeral);
    z->im = *text == '-' ? -z->im : z->im;
    return end && !pair ? skip_unit(end) : end;
}

bool read_complex(const char *text, struct numeral *numeral)
{
    *numeral = (struct numeral){0};
    bool bracketed = *text == '(';
    const char *end =
        scan_real(skip_spaces(text + bracketed), !bracketed, &numeral->value.re, numeral);
    if (!end || !*end)
        return end && !bracketed;
    numeral->imaginary = true;
    end = scan_imaginary(end, bracketed, numeral);
    return end && strcmp(skip_spaces(end), bracketed ? ")" : "") == 0;
}

void note_numeral(struct table *table, const struct numeral *numeral, int64_t line)
{
    refine_precision(&table->printed, numeral->printed);
    if (!table->odd_line && !(isfinite(numeral->value.re) && isfinite(numeral->value.im)))
        table->odd_line = line;
}
