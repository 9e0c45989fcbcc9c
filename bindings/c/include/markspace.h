/*
 * markspace: decodes and encodes amateur radio digital modes. MIT or Apache-2.0.
 * This file is made by cbindgen from bindings/c/src.
 *
 * Names. Modes, options and event fields are those of the markspace program. Options are a JSON
 * object such as {"baud": 50, "no-afc": true}, or NULL for none. Text is UTF-8, and ends in a 0.
 *
 * Errors. A function that returns a status does nothing if an argument is bad, and
 * markspace_message() then says why. A NULL pointer is such an error, unless the function allows it
 * or its count is 0. Any other pointer must be valid. No failure unwinds into the caller.
 *
 * Ownership. The library keeps no pointer that you give it beyond the call. A handle is yours until
 * you free it. An event, and all that it points to, lasts until your callback returns.
 *
 * Threads. Different handles may be used in different threads at once. One handle may move between
 * threads, but only one may use it at a time. Callbacks run in the calling thread, and may call any
 * function here, except to free the handle. They must not throw or longjmp. A thread needs 1 MiB
 * of stack. The functions allocate memory, so keep them out of a real-time audio callback.
 *
 * Growth. Later versions may add functions, options, statuses, JSON fields, and members at the end
 * of MarkspaceEvent, which you never allocate. Take an unknown status as a failure.
 */

#ifndef MARKSPACE_H
#define MARKSPACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * How a call went.
 */
typedef enum MarkspaceStatus {
  /**
   * It worked.
   */
  MARKSPACE_STATUS_OK = 0,
  /**
   * A pointer is NULL, text is not UTF-8, or the function is not for this kind of signal.
   */
  MARKSPACE_STATUS_BAD_ARGUMENT = 1,
  /**
   * The mode, an option or the sample rate is not valid.
   */
  MARKSPACE_STATUS_BAD_OPTION = 2,
  /**
   * A message cannot be sent.
   */
  MARKSPACE_STATUS_BAD_MESSAGE = 3,
  /**
   * A file cannot be read, or not to its end.
   */
  MARKSPACE_STATUS_BAD_FILE = 4,
  /**
   * A file was read, but a part is cut off, damaged or left out.
   */
  MARKSPACE_STATUS_INCOMPLETE = 5,
  /**
   * Your callback returned false.
   */
  MARKSPACE_STATUS_STOPPED = 6,
  /**
   * The library has failed by a fault of its own. Free the handle.
   */
  MARKSPACE_STATUS_INTERNAL = 7,
} MarkspaceStatus;

/**
 * Turns samples into events.
 */
typedef struct MarkspaceDecoder MarkspaceDecoder;

/**
 * Turns messages into samples.
 */
typedef struct MarkspaceEncoder MarkspaceEncoder;

/**
 * Something that was decoded. A number that is not known is NaN.
 */
typedef struct MarkspaceEvent {
  /**
   * The size of this struct in the library, which tells what members a later version has.
   */
  size_t size;
  /**
   * The mode that decoded it.
   */
  const char *mode;
  /**
   * What it is, such as "frame", "page" or "text".
   */
  const char *kind;
  /**
   * What the program prints: a line with its end, a character of running text, or "". It holds no
   * control codes but line feeds.
   */
  const char *text;
  /**
   * All its fields, as one line of JSON.
   */
  const char *json;
  /**
   * Seconds into the input at which it ended.
   */
  double time;
  /**
   * That moment in seconds since 1970.
   */
  double utc;
  /**
   * In IQ, the radio frequency of its channel.
   */
  double frequency_hz;
  /**
   * The signal-to-noise ratio of its symbols.
   */
  double snr_db;
  /**
   * How far the signal was off tune.
   */
  double offset_hz;
  /**
   * Bits that error correction or repair changed.
   */
  uint32_t corrected_bits;
  /**
   * The audio channel, counted from 1, or 0 if there is only one.
   */
  uint32_t channel;
  /**
   * An AX.25 frame without its FCS, or a fax chart's rows with 0 for black. Otherwise NULL.
   */
  const uint8_t *data;
  /**
   * The bytes of `data`.
   */
  size_t data_len;
  /**
   * A fax chart's pixels in a row. Otherwise 0.
   */
  size_t width;
} MarkspaceEvent;

/**
 * Gets each event, and the `user` pointer that you gave. Return true to go on. If it returns false,
 * the rest of that call's events are dropped.
 */
typedef bool (*MarkspaceCallback)(const struct MarkspaceEvent *event, void *user);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0". It lasts for ever.
 */
const char *markspace_version(void);

/**
 * Makes a decoder of `mode`, such as "afsk1200" or "auto", for samples at this rate in Hz.
 *
 * The samples are one channel of audio, unless the options have `"channels"` or `"iq": true`.
 * On a failure, `*decoder` becomes NULL.
 */
enum MarkspaceStatus markspace_decoder_new(const char *mode,
                                           uint32_t sample_rate,
                                           const char *options,
                                           struct MarkspaceDecoder **decoder);

/**
 * Takes `count` values, with 1 for full scale. Several channels are interleaved, and IQ is I and Q
 * in turn. Blocks may have any length.
 */
enum MarkspaceStatus markspace_decoder_process(struct MarkspaceDecoder *decoder,
                                               const float *values,
                                               size_t count,
                                               MarkspaceCallback callback,
                                               void *user);

/**
 * The same for 16-bit values.
 */
enum MarkspaceStatus markspace_decoder_process_s16(struct MarkspaceDecoder *decoder,
                                                   const int16_t *values,
                                                   size_t count,
                                                   MarkspaceCallback callback,
                                                   void *user);

/**
 * Takes `count` samples of IQ, each two floats, as in an array of `float complex` or
 * `std::complex<float>`. The decoder must have been made with `"iq": true`.
 */
enum MarkspaceStatus markspace_decoder_process_iq(struct MarkspaceDecoder *decoder,
                                                  const float *pairs,
                                                  size_t count,
                                                  MarkspaceCallback callback,
                                                  void *user);

/**
 * When a live input stalls, gives the finished messages, and if `is_long` those that were cut off
 * too. The signal may go on afterwards, and no event is given twice.
 */
enum MarkspaceStatus markspace_decoder_pause(struct MarkspaceDecoder *decoder,
                                             bool is_long,
                                             MarkspaceCallback callback,
                                             void *user);

/**
 * At the end of the input, gives the last events. Any samples after that are a new input.
 */
enum MarkspaceStatus markspace_decoder_flush(struct MarkspaceDecoder *decoder,
                                             MarkspaceCallback callback,
                                             void *user);

/**
 * Says when the next sample was taken, in seconds since 1970, so that events have `utc`.
 */
enum MarkspaceStatus markspace_decoder_set_time_of_day(struct MarkspaceDecoder *decoder,
                                                       double seconds);

/**
 * Makes markspace_message() give the reasons why nothing, or not all, has been decoded, one a line. They are
 * complete after a flush. It gives "" if there are none.
 */
enum MarkspaceStatus markspace_decoder_explain(const struct MarkspaceDecoder *decoder);

/**
 * Frees a decoder. NULL is allowed.
 */
void markspace_decoder_free(struct MarkspaceDecoder *decoder);

/**
 * Decodes any audio file or SDR recording. On success, markspace_message() says what was assumed of
 * the file, and why nothing was decoded, if either is so.
 */
enum MarkspaceStatus markspace_decode_file(const char *path,
                                           const char *mode,
                                           const char *options,
                                           MarkspaceCallback callback,
                                           void *user);

/**
 * Makes an encoder of `mode`, for samples at this rate in Hz.
 *
 * The options may also have `"level"`, and for the packet modes `"iq": true`. On a failure,
 * `*encoder` becomes NULL.
 */
enum MarkspaceStatus markspace_encoder_new(const char *mode,
                                           uint32_t sample_rate,
                                           const char *options,
                                           struct MarkspaceEncoder **encoder);

/**
 * Queues one transmission. Each line of `lines` is a message, written as for the program, such as
 * "N0CALL>APRS:>Hello" or "1234567:Hello". If one cannot be sent, none is.
 */
enum MarkspaceStatus markspace_encoder_send(struct MarkspaceEncoder *encoder, const char *lines);

/**
 * Queues a transmission of one packet frame without its FCS, or of Fusion data.
 */
enum MarkspaceStatus markspace_encoder_send_bytes(struct MarkspaceEncoder *encoder,
                                                  const uint8_t *bytes,
                                                  size_t count);

/**
 * Queues a fax chart: whole rows from the top, with 0 for black. It is scaled to the chart's width.
 */
enum MarkspaceStatus markspace_encoder_send_picture(struct MarkspaceEncoder *encoder,
                                                    const uint8_t *pixels,
                                                    size_t width,
                                                    size_t height);

/**
 * Writes the next values, and sets `*count` to how many. That is less than `capacity` only when all
 * has been sent. IQ is I and Q in turn.
 */
enum MarkspaceStatus markspace_encoder_fill(struct MarkspaceEncoder *encoder,
                                            float *values,
                                            size_t capacity,
                                            size_t *count);

/**
 * The same for 16-bit values.
 */
enum MarkspaceStatus markspace_encoder_fill_s16(struct MarkspaceEncoder *encoder,
                                                int16_t *values,
                                                size_t capacity,
                                                size_t *count);

/**
 * Frees an encoder. NULL is allowed.
 */
void markspace_encoder_free(struct MarkspaceEncoder *encoder);

/**
 * Why this thread's latest call failed, in English, or what it had to remark. It is never NULL, and
 * lasts until this thread's next call that returns a status.
 */
const char *markspace_message(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MARKSPACE_H */
