/* Sends a frame through the small modem and hears it again, in buffers of 10 ms and with no heap. */

#include <markspace_small.h>
#include <stdio.h>
#include <string.h>

#define RATE 9600

/* N0CALL>APRS:>Hello */
static const uint8_t FRAME[] = "\x82\xa0\xa4\xa6\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\x61\x03\xf0>Hello";

static MarkspaceSmallReceiver receiver;
static MarkspaceSmallTransmitter transmitter;

static void compare(const uint8_t *frame, size_t len, uint32_t corrected_bits, void *user) {
    printf("heard %zu bytes, with %u bits repaired\n", len, (unsigned)corrected_bits);
    *(bool *)user = len == sizeof FRAME - 1 && !memcmp(frame, FRAME, len);
}

int main(void) {
    int16_t block[RATE / 100];
    bool is_heard = false;
    if (markspace_small_receiver_init(&receiver, RATE) || markspace_small_transmitter_init(&transmitter, RATE, 300) ||
        markspace_small_transmitter_send(&transmitter, FRAME, sizeof FRAME - 1)) {
        return 1;
    }
    for (size_t count = RATE / 100; count == RATE / 100;) {
        markspace_small_transmitter_fill(&transmitter, block, RATE / 100, &count);
        markspace_small_receiver_process(&receiver, block, RATE / 100, compare, &is_heard);
    }
    markspace_small_receiver_flush(&receiver, compare, &is_heard);
    return !is_heard;
}
