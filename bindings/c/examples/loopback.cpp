// Sends a page as 16-bit audio, and decodes it again block by block, as with a sound card.

#include <markspace.h>

#include <array>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>

static void check(MarkspaceStatus status) {
    if (status != MARKSPACE_STATUS_OK) throw std::runtime_error(markspace_message());
}

int main() try {
    MarkspaceEncoder *new_encoder;
    check(markspace_encoder_new("pocsag", 22050, R"({"baud": 512})", &new_encoder));
    std::unique_ptr<MarkspaceEncoder, void (*)(MarkspaceEncoder *)> encoder(new_encoder, markspace_encoder_free);
    MarkspaceDecoder *new_decoder;
    check(markspace_decoder_new("pocsag", 22050, nullptr, &new_decoder));
    std::unique_ptr<MarkspaceDecoder, void (*)(MarkspaceDecoder *)> decoder(new_decoder, markspace_decoder_free);

    std::string heard;
    auto keep = [](const MarkspaceEvent *event, void *user) noexcept {
        *static_cast<std::string *>(user) += event->text;
        return true;
    };
    check(markspace_encoder_send(encoder.get(), "1234567:Hello from C++"));
    std::array<int16_t, 512> block;
    for (size_t count = block.size(); count == block.size();) {
        check(markspace_encoder_fill_s16(encoder.get(), block.data(), block.size(), &count));
        check(markspace_decoder_process_s16(decoder.get(), block.data(), count, keep, &heard));
    }
    check(markspace_decoder_flush(decoder.get(), keep, &heard));
    std::cout << heard;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
