/* What the small modem's header promises of bad calls. */

#include <assert.h>
#include <markspace_small.h>

#define GIVES(call, status) assert(markspace_small_##call == MARKSPACE_SMALL_STATUS_##status)

static void never(const uint8_t *frame, size_t len, uint32_t corrected_bits, void *user) {
    (void)frame, (void)len, (void)corrected_bits, (void)user;
    assert(false);
}

int main(void) {
    static MarkspaceSmallReceiver receiver;
    static MarkspaceSmallTransmitter transmitter;
    static const uint8_t frame[500];
    int16_t block[96] = {7};
    size_t count = 1;
    GIVES(receiver_process(&receiver, block, 96, never, NULL), BAD_ARGUMENT);
    GIVES(receiver_init(NULL, 9600), BAD_ARGUMENT);
    GIVES(receiver_init(&receiver, 9600), OK);
    GIVES(receiver_process(&receiver, NULL, 96, never, NULL), BAD_ARGUMENT);
    GIVES(receiver_process(&receiver, block, (size_t)-1, never, NULL), BAD_ARGUMENT);
    GIVES(receiver_flush(&receiver, NULL, NULL), BAD_ARGUMENT);
    GIVES(receiver_init(&receiver, 7999), BAD_OPTION);
    GIVES(receiver_flush(&receiver, never, NULL), BAD_ARGUMENT);
    assert(!markspace_small_receiver_carrier_detected(NULL));

    GIVES(transmitter_init(&transmitter, 9600, 60001), BAD_OPTION);
    GIVES(transmitter_send(&transmitter, frame, 20), BAD_ARGUMENT);
    GIVES(transmitter_init(&transmitter, 9600, 0), OK);
    GIVES(transmitter_fill(&transmitter, block, 96, &count), OK);
    assert(count == 0 && block[0] == 0);
    GIVES(transmitter_send(&transmitter, frame, 14), BAD_FRAME);
    GIVES(transmitter_send(&transmitter, frame, 500), BAD_FRAME);
    GIVES(transmitter_send(&transmitter, frame, 329), OK);
    GIVES(transmitter_send(&transmitter, frame, 329), FULL);
    GIVES(transmitter_fill(&transmitter, block, 96, NULL), BAD_ARGUMENT);
    return 0;
}
