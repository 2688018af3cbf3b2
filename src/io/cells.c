#include "io/cells.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool consists_of(const char *text, const char *characters)
{
    return text[strspn(text, characters)] == '\0';
}

/* As R, pandas, spreadsheets, databases, Fortran, Mathematica and Microsoft's C write them. */
static bool is_missing(const char *text)
{
    static const char *const exact[] = {"NA",   "na",  "NA_real_",     "NaT",
                                        "<NA>", "\\N", "\xE2\x80\x93", "\xE2\x80\x94"};
    static const char *const any_case[] = {"n/a",       "n.a.",          "null",
                                           "none",      "nil",           "missing",
                                           "undefined", "indeterminate", "complexinfinity"};
    static const char *const starts[] = {"Err:",         "Missing[", "1.#", "nan(",
                                         "\xE2\x88\x9E", "#N/A",     "#NV"};
    const char *unsigned_text = text + (*text == '-' || *text == '+');
    bool found =
        consists_of(text, "-.?*#") || (*text == '#' && strchr("!?", text[strlen(text) - 1]));
    for (size_t k = 0; k < sizeof exact / sizeof *exact; k++)
        found |= strcmp(text, exact[k]) == 0;
    for (size_t k = 0; k < sizeof any_case / sizeof *any_case; k++)
        found |= strcasecmp(text, any_case[k]) == 0;
    for (size_t k = 0; k < sizeof starts / sizeof *starts; k++)
        found |= strncmp(unsigned_text, starts[k], strlen(starts[k])) == 0;
    return found;
}

static int count_of(const char *text, const char *characters)
{
    int count = 0;
    for (; *text; text++)
        count += strchr(characters, *text) != NULL;
    return count;
}

/* Dates, times, ranges such as 10-20, orbitals such as 3d, and R's [1,] and [,1]. */
static bool is_label_with_digits(const char *text)
{
    const char *after = text + strspn(text, "0123456789");
    bool plain = after > text && consists_of(text, "0123456789-/.: T");
    if (plain && (count_of(text, ":") || count_of(text, "/") == 2 || count_of(text, ".") >= 2 ||
                  !count_of(text, "./ ")))
        return true;
    if (after > text && (isalpha((unsigned char)*after) || *after == '+') && !after[1])
        return true;
    return *text == '[' && consists_of(text + 1, "0123456789,]") &&
           (text[1] == ',' || strstr(text, ",]"));
}

/* Full-width digits and signs, and Arabic digits. */
static bool starts_with_other_digit(const unsigned char *s)
{
    return (s[0] == 0xEF && s[1] == 0xBC && s[2] >= 0x8B && s[2] <= 0x99) ||
           (s[0] == 0xD9 && s[1] >= 0xA0 && s[1] <= 0xA9);
}

/* Digits with nothing but signs, marks, brackets and currencies around them, or a call on a number.
 */
static bool resembles_number(const char *text)
{
    static const char *const starts[] = {"0x", "sqrt(", "Sqrt[", "np.", "exp(", "\xE2\x88\x9A"};
    const char *unsigned_text = text + strspn(text, "+-");
    for (size_t k = 0; k < sizeof starts / sizeof *starts; k++)
        if (strncmp(unsigned_text, starts[k], strlen(starts[k])) == 0)
            return true;
    if (starts_with_other_digit((const unsigned char *)unsigned_text))
        return true;
    return count_of(text, "0123456789") > 0 && !isalpha((unsigned char)*text) &&
           !is_label_with_digits(text) &&
           consists_of(text,
                       "0123456789.,+-eEdDfijI*^/%$_'`()[]{}<>~ \xE2\x82\xAC\xC2\xA3\xB1\xC3\x97");
}

enum cell read_cell(const char *text, struct numeral *numeral)
{
    if (read_complex(text, numeral))
        return isalpha((unsigned char)*text) && numeral->imaginary ? CELL_UNIT : CELL_NUMBER;
    if (!*text)
        return CELL_EMPTY;
    if (is_missing(text))
        return CELL_MISSING;
    return resembles_number(text) ? CELL_FAILED : CELL_WORD;
}
