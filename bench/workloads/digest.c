// SHA-256 of short messages. OpenSSL 3 looks the algorithm up under read locks in every call.
#include "bench/workloads/team.h"

#include <openssl/evp.h>
#include <string.h>

static const char message[] = "a message that is shorter than one block";

static unsigned char expected[EVP_MAX_MD_SIZE];
static atomic_bool wrong;

static bool digest(unsigned char *into)
{
    return EVP_Digest(message, sizeof message, into, NULL, EVP_sha256(), NULL);
}

static void digest_and_check(void)
{
    unsigned char found[EVP_MAX_MD_SIZE] = {0};
    if (!digest(found) || memcmp(found, expected, sizeof found) != 0)
        wrong = true;
}

static void run(struct worker *worker)
{
    for (uint64_t digests = 0; current_phase() != FINISHED; publish_count(worker, ++digests))
        digest_and_check();
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    if (!digest(expected))
        return "OpenSSL has no SHA-256";
    run_team(plan, &(struct job){run, digest_and_check, false}, outcome);
    return wrong ? "a digest was wrong" : NULL;
}
