#include "cli/launch/trial.h"

#include "cli/output/units.h"
#include "cli/support/status.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

const struct reading *reading_of(const struct outcome *outcome)
{
    const struct fate *fate = &outcome->measured;
    return fate->output.reading.matched ? &fate->output.reading : &fate->errors.reading;
}

char *fate_in_words(const struct fate *fate)
{
    const char *words = fate->errors.last_line, *colon = *words ? ": " : "";
    if (WIFEXITED(fate->status))
        return text_of("exited with status %d%s%s", WEXITSTATUS(fate->status), colon, words);
    int signal_number = WTERMSIG(fate->status);
    return text_of("was killed by signal %d (%s)%s%s", signal_number, strsignal(signal_number),
                   colon, words);
}

static char *sentence(const char *subject, const struct fate *fate)
{
    char *words = fate_in_words(fate), *whole = text_of("%s %s", subject, words);
    free(words);
    return whole;
}

static char *why_never_ready(const struct trial *trial, const struct outcome *outcome)
{
    int status = outcome->measured.status;
    if (WEXITSTATUS(status) == EXIT_NOT_FOUND || WEXITSTATUS(status) == EXIT_CANNOT_RUN)
        return sentence("--ready command", &outcome->measured);
    char *last = status ? fate_in_words(&outcome->measured) : text_of("never ended");
    char *whole = text_of("server was not ready after %s (see --ready-timeout): --ready %s",
                          as_duration(trial->client.patience).text, last);
    free(last);
    return whole;
}

char *failure_of(const struct trial *trial, const struct outcome *outcome)
{
    const char *who = trial->client.command ? "client" : "program";
    switch (outcome->ending) {
    case NEVER_ENDED:
        return text_of("%s could not be measured", who);
    case TIMED_OUT:
        return text_of("%s timed out after %s", who, as_duration(trial->timeout).text);
    case NEVER_READY:
        return why_never_ready(trial, outcome);
    case SERVER_FAILED:
        return sentence(outcome->client_ran ? "server did not last, and"
                                            : "server never became ready, and",
                        &outcome->server);
    case ENDED:
        break;
    }
    if (outcome->measured.status != 0)
        return sentence(trial->client.command && !trial->client.ready
                            ? "client, which had no --ready to wait for,"
                            : who,
                        &outcome->measured);
    const struct reading *reading = reading_of(outcome);
    if (trial->metric && !reading->matched)
        return text_of("%s printed no line that matches --metric '%s'", who,
                       pattern_of(trial->metric));
    if (trial->metric && isnan(reading->value))
        return text_of("%s printed '%s' for --metric, which is not a number such as 1,234.5; "
                       "put (parentheses) around the number alone",
                       who, reading->text);
    return NULL;
}
