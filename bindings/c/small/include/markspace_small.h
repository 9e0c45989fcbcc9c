/*
 * markspace_small: AX.25 over AFSK 1200 in integers, for chips with no FPU. MIT or Apache-2.0.
 * This file is made by cbindgen from bindings/c/small/src.
 *
 * Memory. The library has no heap and no variables of its own. You supply each receiver and
 * transmitter, best as a static, and call its init first. There is nothing to free. One that is all
 * zeros, or whose init has failed, is refused. Only init uses floating point.
 *
 * Frames have no FCS, and up to 256 bytes of information. A received one lasts until your callback
 * returns. A NULL pointer is an error; any other must be valid.
 *
 * Threads and interrupts. Only one may use a receiver or a transmitter at a time, and a callback may
 * not use its own receiver. A call needs up to 2 KiB of stack.
 *
 * If the library fails by a fault of its own, it calls abort(). Yours must release the PTT.
 */

#ifndef MARKSPACE_SMALL_H
#define MARKSPACE_SMALL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * How a call went.
 */
typedef enum MarkspaceSmallStatus {
  /**
   * It worked.
   */
  MARKSPACE_SMALL_STATUS_OK = 0,
  /**
   * A pointer is NULL, or the receiver or the transmitter has not been initialised.
   */
  MARKSPACE_SMALL_STATUS_BAD_ARGUMENT = 1,
  /**
   * The sample rate or the delay is out of range.
   */
  MARKSPACE_SMALL_STATUS_BAD_OPTION = 2,
  /**
   * The frame is shorter than 15 bytes, or too long.
   */
  MARKSPACE_SMALL_STATUS_BAD_FRAME = 3,
  /**
   * There is no room for the frame until more has been sent.
   */
  MARKSPACE_SMALL_STATUS_FULL = 4,
} MarkspaceSmallStatus;

/**
 * A receiver's memory. Later versions keep its size.
 */
typedef struct MarkspaceSmallReceiver {
  uint64_t opaque[512];
} MarkspaceSmallReceiver;

/**
 * Gets each frame, the number of its bits that were repaired, and the `user` pointer that you gave.
 */
typedef void (*MarkspaceSmallCallback)(const uint8_t *frame,
                                       size_t len,
                                       uint32_t corrected_bits,
                                       void *user);

/**
 * A transmitter's memory. Later versions keep its size.
 */
typedef struct MarkspaceSmallTransmitter {
  uint64_t opaque[80];
} MarkspaceSmallTransmitter;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Sets a receiver up for samples at this rate, from 8000 Hz on.
 */
enum MarkspaceSmallStatus markspace_small_receiver_init(struct MarkspaceSmallReceiver *receiver,
                                                        uint32_t sample_rate);

/**
 * Takes any number of samples. They may have an offset, as an ADC's values do.
 */
enum MarkspaceSmallStatus markspace_small_receiver_process(struct MarkspaceSmallReceiver *receiver,
                                                           const int16_t *samples,
                                                           size_t count,
                                                           MarkspaceSmallCallback callback,
                                                           void *user);

/**
 * At the end of the input, gives any frame that ended with it. The receiver is then as new.
 */
enum MarkspaceSmallStatus markspace_small_receiver_flush(struct MarkspaceSmallReceiver *receiver,
                                                         MarkspaceSmallCallback callback,
                                                         void *user);

/**
 * Whether a packet signal is on the channel. An open squelch, hum, tones and speech do not count.
 */
bool markspace_small_receiver_carrier_detected(struct MarkspaceSmallReceiver *receiver);

/**
 * Sets a transmitter up for 8000 to 48000 Hz, with flags for so many ms before the first frame. Its
 * peak is half of full scale. Calling it again drops whatever is queued.
 */
enum MarkspaceSmallStatus markspace_small_transmitter_init(struct MarkspaceSmallTransmitter *transmitter,
                                                           uint32_t sample_rate,
                                                           uint16_t tx_delay_ms);

/**
 * Queues a frame. If a transmission is under way, the frame joins it.
 */
enum MarkspaceSmallStatus markspace_small_transmitter_send(struct MarkspaceSmallTransmitter *transmitter,
                                                           const uint8_t *frame,
                                                           size_t len);

/**
 * Fills all of `samples`, and sets `*count` to how many are signal. The rest are 0, and mean that the
 * transmission is over.
 */
enum MarkspaceSmallStatus markspace_small_transmitter_fill(struct MarkspaceSmallTransmitter *transmitter,
                                                           int16_t *samples,
                                                           size_t capacity,
                                                           size_t *count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MARKSPACE_SMALL_H */
