#include "cli/support/escape.h"
#include "analysis/memory.h"
#include "tests/core/unit.h"

#include <stdlib.h>
#include <string.h>

static void expect(char *made, const char *expected)
{
    assert_string_equal(made, expected);
    free(made);
}

static char *html(const char *text)
{
    struct text_builder builder;
    put_html(begin_text(&builder), text);
    return end_text(&builder);
}

static void only_what_cannot_be_shown_is_escaped(void **state)
{
    (void)state;
    expect(printable("naïve 锁 🔒 <a>"), "naïve 锁 🔒 <a>");
    expect(printable("\033[2J\n\x7f"), "\\x1b[2J\\x0a\\x7f");
    expect(printable("\xc2\x9b"), "\\xc2\\x9b");                   // a control character too
    expect(printable("\xc0\xbc"), "\\xc0\\xbc");                   // an overlong <
    expect(printable("\xed\xa0\x80"), "\\xed\\xa0\\x80");          // a surrogate
    expect(printable("\xf4\x90\x80\x80"), "\\xf4\\x90\\x80\\x80"); // past Unicode
    expect(printable("\xe9\x94"), "\\xe9\\x94");                   // cut short
    expect(html("<a b=\"'\">&\xff"), "&lt;a b=&quot;&#39;&quot;&gt;&amp;\\xff");
}

static void wide_characters_take_two_columns(void **state)
{
    (void)state;
    assert_int_equal(display_width("µs"), 2);
    assert_int_equal(display_width("锁锁"), 4);
}

static void random_text(char *text, size_t size)
{
    static const char awkward[] = "<>&\"'\\$` \n*~af0\xc2\xe2\x80\xae\xf0\x9f";
    size_t length = (size_t)random() % size;
    for (size_t i = 0; i < length; i++)
        text[i] = (char)(random() % 2 ? awkward[random() % strlen(awkward)] : 1 + random() % 255);
    text[length] = '\0';
}

static void any_bytes_make_valid_json_and_inert_html(void **state)
{
    (void)state;
    srandom(1);
    for (int i = 0; i < 20000; i++) {
        char text[12];
        random_text(text, sizeof text);
        json_t *string = json_text(text), *strict = json_string(text);
        assert_non_null(string);
        assert_true(!strict || json_equal(string, strict));
        json_decref(string);
        json_decref(strict);

        char *markup = html(text);
        assert_null(strpbrk(markup, "<>\"'\n\033"));
        free(markup);
    }
}

static void bash_reads_back_any_quoted_word(void **state)
{
    (void)state;
    enum { WORDS = 1000 };
    static char texts[WORDS][12];
    char *words[WORDS + 3] = {"printf", "%s\\0"};
    srandom(2);
    for (int i = 0; i < WORDS; i++) {
        random_text(texts[i], sizeof texts[i]);
        words[i + 2] = texts[i];
    }
    char *command = shell_command(words);
    setenv("QUOTED", command, 1);
    FILE *bash = popen("bash -c \"$QUOTED\"", "r");
    assert_non_null(bash);
    char *word = NULL;
    size_t room = 0;
    for (int i = 0; i < WORDS; i++) {
        assert_true(getdelim(&word, &room, '\0', bash) > 0);
        assert_string_equal(word, texts[i]);
    }
    assert_int_equal(pclose(bash), 0);
    free(word);
    free(command);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_what_cannot_be_shown_is_escaped),
        cmocka_unit_test(wide_characters_take_two_columns),
        cmocka_unit_test(any_bytes_make_valid_json_and_inert_html),
        cmocka_unit_test(bash_reads_back_any_quoted_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
