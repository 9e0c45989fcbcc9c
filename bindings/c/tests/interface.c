/* What the header promises. It takes the path of samples/aprs.wav. */

#include <markspace.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, markspace_message()), exit(1)))
#define WORKS(call) CHECK((call) == MARKSPACE_STATUS_OK)
#define FAILS(call, status, words) \
    CHECK((call) == MARKSPACE_STATUS_##status && strstr(markspace_message(), words))

static const uint8_t FRAME[] = "\x82\xa0\xa4\xa6\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\x61\x03\xf0x";

static bool count_one(const MarkspaceEvent *event, void *user) {
    (void)event;
    ++*(int *)user;
    return true;
}

static bool stop(const MarkspaceEvent *event, void *user) {
    return !count_one(event, user);
}

/* The frame ends in a 0, which must neither be lost nor cut the text short. */
static bool check_frame(const MarkspaceEvent *event, void *user) {
    CHECK(event->size == sizeof *event && !strcmp(event->mode, "afsk1200") && !strcmp(event->kind, "frame"));
    CHECK(!strcmp(event->text, "N0CALL>APRS:x<0x00>\n") && strstr(event->json, "\"source\":\"N0CALL\""));
    CHECK(event->data_len == sizeof FRAME && !memcmp(event->data, FRAME, sizeof FRAME) && !event->width);
    CHECK(event->frequency_hz == 144.8e6 && event->snr_db > 10 && fabs(event->utc - event->time - 1e9) < 1e-3);
    return count_one(event, user);
}

static void *iq_loopback(void *heard) {
    MarkspaceEncoder *encoder;
    MarkspaceDecoder *decoder;
    float pairs[2 * 1500];
    size_t count;
    WORKS(markspace_encoder_new("afsk1200", 48000, "{\"iq\": true}", &encoder));
    WORKS(markspace_decoder_new("afsk1200", 48000, "{\"iq\": true, \"iq-centre\": \"144.8M\"}", &decoder));
    WORKS(markspace_decoder_set_time_of_day(decoder, 1e9));
    WORKS(markspace_encoder_send_bytes(encoder, FRAME, sizeof FRAME));
    do {
        WORKS(markspace_encoder_fill(encoder, pairs, 2 * 1500, &count));
        WORKS(markspace_decoder_process_iq(decoder, pairs, count / 2, check_frame, heard));
    } while (count);
    WORKS(markspace_decoder_pause(decoder, true, check_frame, heard));
    WORKS(markspace_decoder_flush(decoder, check_frame, heard));
    markspace_encoder_free(encoder);
    markspace_decoder_free(decoder);
    return NULL;
}

static void *every_mode_at_once(void *path) {
    int events = 0;
    WORKS(markspace_decode_file(path, "auto", NULL, count_one, &events));
    CHECK(events == 4);
    return NULL;
}

static void threads_work_apart_on_the_stack_that_is_stated(char *sample) {
    pthread_attr_t small;
    pthread_t threads[3];
    int heard[2] = {0, 0};
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 1 << 20));
    for (int n = 0; n < 2; n++) CHECK(!pthread_create(&threads[n], &small, iq_loopback, &heard[n]));
    CHECK(!pthread_create(&threads[2], &small, every_mode_at_once, sample));
    for (int n = 0; n < 3; n++) CHECK(!pthread_join(threads[n], NULL));
    CHECK(heard[0] == 1 && heard[1] == 1);
}

static void bad_arguments_are_errors(const char *sample) {
    MarkspaceDecoder *decoder = (MarkspaceDecoder *)&sample;
    MarkspaceEncoder *encoder;
    float values[8] = {0, NAN, INFINITY};
    size_t count;
    int events = 0;
    FAILS(markspace_decoder_new("aprs", 8000, NULL, &decoder), BAD_OPTION, "the modes are");
    CHECK(!decoder);
    FAILS(markspace_decoder_new(NULL, 8000, NULL, &decoder), BAD_ARGUMENT, "mode is NULL");
    FAILS(markspace_decoder_new("\xff", 8000, NULL, &decoder), BAD_ARGUMENT, "UTF-8");
    FAILS(markspace_decoder_new("rtty", 8000, NULL, NULL), BAD_ARGUMENT, "decoder is NULL");
    FAILS(markspace_decoder_new("rtty", 0, NULL, &decoder), BAD_OPTION, "sample rate");
    FAILS(markspace_decoder_new("rtty", 8000, "baud=50", &decoder), BAD_OPTION, "JSON");
    FAILS(markspace_decoder_new("rtty", 8000, "{\"baud\": 5}", &decoder), BAD_OPTION, "the baud is 5");
    FAILS(markspace_decoder_flush(NULL, count_one, &events), BAD_ARGUMENT, "decoder is NULL");
    FAILS(markspace_decoder_explain(NULL), BAD_ARGUMENT, "decoder is NULL");

    WORKS(markspace_decoder_new("rtty", 8000, "", &decoder));
    WORKS(markspace_decoder_process(decoder, NULL, 0, count_one, &events));
    WORKS(markspace_decoder_process(decoder, values, 2, count_one, &events));
    FAILS(markspace_decoder_process(decoder, NULL, 1, count_one, &events), BAD_ARGUMENT, "NULL");
    FAILS(markspace_decoder_process(decoder, values, (size_t)-1, count_one, &events), BAD_ARGUMENT, "negative");
    FAILS(markspace_decoder_process(decoder, values, 8, NULL, NULL), BAD_ARGUMENT, "callback is NULL");
    FAILS(markspace_decoder_process_iq(decoder, values, 4, count_one, &events), BAD_ARGUMENT, "for audio");
    FAILS(markspace_decoder_set_time_of_day(decoder, NAN), BAD_OPTION, "time of day");
    WORKS(markspace_decoder_flush(decoder, count_one, &events));
    FAILS(markspace_decoder_explain(decoder), OK, "it is silent");
    markspace_decoder_free(decoder);
    markspace_decoder_free(NULL);

    WORKS(markspace_encoder_new("pocsag", 8000, NULL, &encoder));
    FAILS(markspace_encoder_send(encoder, "8:Hi\nHi"), BAD_MESSAGE, "message 2");
    FAILS(markspace_encoder_send(encoder, NULL), BAD_ARGUMENT, "NULL");
    FAILS(markspace_encoder_send_picture(encoder, FRAME, 2, 2), BAD_MESSAGE, "kind of message");
    FAILS(markspace_encoder_send_picture(encoder, FRAME, (size_t)-1, 2), BAD_ARGUMENT, "too large");
    FAILS(markspace_encoder_fill(encoder, values, 8, NULL), BAD_ARGUMENT, "count is NULL");
    WORKS(markspace_encoder_fill(encoder, values, 8, &count));
    CHECK(count == 0);
    markspace_encoder_free(encoder);

    FAILS(markspace_decode_file("missing\xff", "auto", NULL, count_one, &events), BAD_FILE, "No such file");
    FAILS(markspace_decode_file(sample, "rtty", NULL, count_one, &events), OK, "afsk1200");
    FAILS(markspace_decode_file(sample, "afsk1200", NULL, stop, &events), STOPPED, "callback");
    CHECK(events == 1);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && *markspace_version() && !*markspace_message());
    threads_work_apart_on_the_stack_that_is_stated(argv[1]);
    bad_arguments_are_errors(argv[1]);
    puts("the C interface keeps its promises");
    return 0;
}
