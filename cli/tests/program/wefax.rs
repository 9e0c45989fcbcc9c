use crate::Folder;

#[test]
fn pictures_go_out_and_come_back_as_new_files() {
    let folder = Folder::new();
    // Red, white, transparent and black, in squares.
    let mut encoder =
        png::Encoder::new(std::fs::File::create(folder.path("in.png")).unwrap(), 40, 1);
    encoder.set_color(png::ColorType::Rgba);
    let row =
        [[255, 0, 0, 255], [255; 4], [0; 4], [0, 0, 0, 255]].map(|pixel| pixel.repeat(10)).concat();
    encoder.write_header().unwrap().write_image_data(&row).unwrap();
    folder.ok("encode wefax --rate 8000 --lpm 240 --ioc 288 -o a.wav in.png in.png", "");
    folder.ok("simulate a.wav -o b.wav --snr 30 --clock-error 200", "");
    folder.write("chart-0001.png", b"mine");

    let events = folder.json("decode wefax b.wav");
    let charts: Vec<_> = events.iter().filter(|event| event["kind"] == "chart").collect();
    assert!(
        charts.iter().map(|chart| &chart["file"]).eq(["chart-0002.png", "chart-0003.png"].iter()),
        "{events:?}"
    );
    let chart = charts[1];
    assert!(chart["height"] == 23 && chart["lpm"] == 240 && chart["ending"] == "stop", "{chart}");
    assert!((chart["clock_error_ppm"].as_f64().unwrap() - 200.0).abs() < 3.0, "{chart}");
    let mut pixels = vec![0; 904 * 23];
    let file = std::io::Cursor::new(folder.read("chart-0003.png"));
    png::Decoder::new(file).read_info().unwrap().next_frame(&mut pixels).unwrap();
    for (x, grey) in [(113, 76), (339, 255), (565, 255), (791, 0)] {
        assert!(pixels[9 * 904 + x].abs_diff(grey) < 15, "{x}");
    }
    assert_eq!(folder.read("chart-0001.png"), b"mine");
    folder.refuses("encode wefax -o c.wav a.wav", "", 1, "a.wav: it is not a PNG picture");
    folder.refuses("encode wefax -o in.png in.png", "", 2, "would be overwritten");
}
