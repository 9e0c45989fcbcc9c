/* Prints what `markspace decode MODE FILE --json` does: decode MODE FILE [OPTIONS-AS-JSON] */

#include <markspace.h>
#include <stdio.h>

static bool print(const MarkspaceEvent *event, void *user) {
    return fprintf(user, "%s\n", event->json) > 0;
}

int main(int argc, char **argv) {
    if (argc < 3 || argc > 4) {
        fputs("usage: decode MODE FILE [OPTIONS-AS-JSON]\n", stderr);
        return 2;
    }
    MarkspaceStatus status = markspace_decode_file(argv[2], argv[1], argv[3], print, stdout);
    if (*markspace_message()) {
        fprintf(stderr, "%s: %s\n", argv[2], markspace_message());
    }
    return status != MARKSPACE_STATUS_OK && status != MARKSPACE_STATUS_INCOMPLETE;
}
