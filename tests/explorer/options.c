#include "tests/explorer/options.h"

#include "explorer/engine/support.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const char usage[] =
    "usage: explore [OPTION]... [PATTERN]...\n"
    "Runs the checks whose names match a shell pattern, such as 'bakery/*', or else all.\n"
    "\n"
    "  --list           name the checks and their properties, and run none\n"
    "  --model MODEL    only under sc, tso or c11\n"
    "  --deep[=N]       allow N more preemptions (1) wherever they are bounded\n"
    "  --complete       bound them nowhere\n"
    "  --preemptions N  allow at most N\n"
    "  --states N       give up on a search past N states (30000000)\n"
    "  --trace          also print the schedules that checks are meant to find\n"
    "  --stop           stop at the first check that fails\n"
    "  --table          print the table of docs/verification.md\n"
    "\n"
    "Exit status: 0 if all is as expected, 1 if not, 2 if a search was cut short or on bad "
    "usage.\n";

struct options options = {.cap = ALL, .states = 30000000};

enum { MOST_PREEMPTIONS = 20 };

static unsigned parse_number(const char *option, const char *text, unsigned highest)
{
    char *end;
    unsigned long number = strtoul(text, &end, 10);
    if (end == text || *end || number > highest)
        give_up("--%s takes a number from 0 to %u, not '%s'", option, highest, text);
    return number;
}

static const struct memory_model *parse_model(const char *name)
{
    for (unsigned i = 0; i < MODEL_COUNT; i++)
        if (strcasecmp(name, models[i]->name) == 0)
            return models[i];
    give_up("--model takes sc, tso or c11, not '%s'", name);
}

void parse_options(int argc, char **argv)
{
    static const struct option known[] = {{"list", no_argument, NULL, 'l'},
                                          {"model", required_argument, NULL, 'm'},
                                          {"deep", optional_argument, NULL, 'd'},
                                          {"preemptions", required_argument, NULL, 'p'},
                                          {"states", required_argument, NULL, 'n'},
                                          {"trace", no_argument, NULL, 't'},
                                          {"stop", no_argument, NULL, 's'},
                                          {"table", no_argument, NULL, 'T'},
                                          {"complete", no_argument, NULL, 'c'},
                                          {"help", no_argument, NULL, 'h'},
                                          {0}};
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        options.complete |= option == 'c';
        options.list |= option == 'l';
        options.trace |= option == 't';
        options.stop |= option == 's';
        options.table |= option == 'T';
        if (option == 'm')
            options.model = parse_model(optarg);
        if (option == 'd')
            options.deeper = optarg ? parse_number("deep", optarg, MOST_PREEMPTIONS) : 1;
        if (option == 'p')
            options.cap = UP_TO(parse_number("preemptions", optarg, MOST_PREEMPTIONS));
        if (option == 'n')
            options.states = parse_number("states", optarg, SET_LIMIT - 1);
        if (option == 'h' || option == '?') {
            fputs(usage, option == 'h' ? stdout : stderr);
            exit(option == 'h' ? EXIT_SUCCESS : EXIT_CUT_SHORT);
        }
    }
    options.patterns = argv + optind;
}
