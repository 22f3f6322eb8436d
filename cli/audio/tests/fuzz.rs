//! Changes every fixture at random. The reader may refuse the result, but must not panic, hang or take much memory,
//! and whatever it accepts must be writable. `FUZZ_ROUNDS` and `FUZZ_SEED` make a longer or another run.

mod common;

use std::io::{self, Cursor};
use std::path::Path;
use std::{env, fs, panic};

use basilar_audio::{Clip, Container, Error, Reader, Writer};
use basilar_testing::allocations;
use common::{chunk, decode, encode, fixture, fixture_path, read_all, wav_with};
use fastrand::Rng;

/// Damaged time stamps may ask for up to an hour of silence.
const MOST_FRAMES: usize = 20_000;
/// The fixtures are of a few kilobytes, so this is no more than a decoder's buffers.
const MOST_BYTES_AT_ONCE: usize = 16 << 20;

fn seeds() -> Vec<(String, Vec<u8>)> {
    let names = fs::read_dir(fixture_path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut seeds: Vec<_> = names
        .filter(|name| !name.ends_with(".md") && !name.ends_with(".sh"))
        .map(|name| (name.clone(), fixture(&name)))
        .collect();
    let xml = chunk(b"iXML", b"<BWFXML><LOUDNESS a=\"1\">2</LOUDNESS><TRACK_LIST/></BWFXML>");
    let take = decode(&wav_with(&[xml, chunk(b"bext", &[b'a'; 603]), chunk(b"cue ", &[1; 28])].concat())).unwrap().0;
    seeds.push(("take".to_owned(), encode(&take, Container::Wav)));
    seeds.push(("tagged".to_owned(), encode(&decode(&fixture("tagged.flac")).unwrap().0, Container::Wav)));
    seeds.push(("joined".to_owned(), [fixture("tagged.mp3"), fixture("tagged.mp3")].concat()));
    seeds.sort();
    seeds
}

fn mutate(file: &mut Vec<u8>, other: &[u8], random: &mut Rng) {
    // Headers and indexes lie at the two ends.
    let reach = random.choice([64, 256, 1024, usize::MAX]).unwrap().min(file.len());
    let at = if random.u8(..3) == 0 { file.len() - 1 - random.usize(..reach) } else { random.usize(..reach) };
    let end = file.len().min(at + random.choice([1, 1, 2, 4, 8]).unwrap());
    match random.u8(..12) {
        0..3 => file[at..end].fill(random.choice([0, 1, 0x7F, 0x80, 0xFF]).unwrap()),
        3..5 => random.fill(&mut file[at..end]),
        5..7 => file[at] ^= 1 << random.u8(..8),
        7 | 8 => file[at] = file[at].wrapping_add_signed(random.i8(-8..=8)),
        9 => file.truncate(at + 1),
        10 => drop(
            file.splice(at..end, other.iter().copied().skip(random.usize(..other.len())).take(random.usize(1..64))),
        ),
        _ => drop(file.splice(at..at, file[at..].iter().copied().take(random.usize(..256)).collect::<Vec<_>>())),
    }
}

fn exercise(reader: Result<Reader, Error>, folder: &Path, container: Container) {
    let Ok((Clip { mut spec, channels }, _)) = reader.and_then(|reader| read_all(reader, MOST_FRAMES)) else { return };
    assert!(channels.iter().all(|channel| channel.len() == channels[0].len()));
    spec.metadata = spec.metadata.of_processed(0, &spec);
    spec.metadata.lost_in(container);
    match container {
        Container::Wav => drop(Writer::to_stream(io::sink(), folder, &spec).unwrap()),
        Container::Flac if spec.channels <= 8 && spec.sample_rate_hz <= 192_000 => {
            drop(Writer::create(&folder.join("out"), container, &spec).unwrap());
        }
        Container::Flac => {}
    }
}

#[test]
fn no_damage_makes_the_reader_panic_or_take_much_memory() {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().unwrap());
    let (mut random, seeds) = (Rng::with_seed(setting("FUZZ_SEED", 7)), seeds());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mutant");
    for round in 0..setting("FUZZ_ROUNDS", 40) {
        for (name, whole) in &seeds {
            let mut file = whole.clone();
            for _ in 0..random.usize(1..5) {
                mutate(&mut file, &random.choice(&seeds).unwrap().1, &mut random);
            }
            // A file that is written over is flushed to the disk.
            let _ = fs::remove_file(&path);
            fs::write(&path, &file).unwrap();
            let container = if round % 8 == 0 { Container::Flac } else { Container::Wav };
            let largest = panic::catch_unwind(|| {
                allocations::largest(|| {
                    exercise(Reader::open(&path), folder.path(), container);
                    exercise(Reader::from_stream(Cursor::new(file.clone()), None), folder.path(), container);
                })
            });
            if !largest.as_ref().is_ok_and(|&bytes| bytes <= MOST_BYTES_AT_ONCE) {
                panic!("{name}, round {round}, took {:?} bytes: see {}", largest.ok(), folder.keep().display());
            }
        }
    }
}
