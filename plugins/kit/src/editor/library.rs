//! A folder of the user's own files, such as presets, and the widgets that list and save them.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use egui::{Key, Popup, PopupCloseBehavior, Response, RichText, ScrollArea, TextEdit, Ui};

use crate::{theme, widgets};

/// Far above any real preset or profile, and small enough to read at once.
const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_NAME_CHARS: usize = 60;

/// Files of one kind under `Basilar` in the user's configuration folder, each known by its name.
pub struct Library {
    pub(crate) folder: PathBuf,
    extension: &'static str,
    new_name: String,
}

impl Library {
    pub fn new(subfolder: &str, extension: &'static str) -> Self {
        let folder = dirs::config_dir().unwrap_or_else(std::env::temp_dir).join("Basilar").join(subfolder);
        Self { folder, extension, new_name: String::new() }
    }

    /// The names in the folder now, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let ours =
            paths.filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(self.extension)));
        let mut names: Vec<_> = ours.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    /// Reads and parses a file, or says in a sentence why not.
    pub fn load<T, E: ToString>(&self, name: &str, parse: impl FnOnce(&[u8]) -> Result<T, E>) -> Result<T, String> {
        let mut bytes = Vec::new();
        File::open(self.path(name))
            .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())
            .and_then(|_| parse(&bytes).map_err(|error| error.to_string()))
            .map_err(|cause| format!("Could not load \"{name}\", so nothing has changed: {cause}."))
    }

    /// Lists the files in a menu, and returns the name of the one that is clicked.
    pub fn menu(&self, ui: &mut Ui) -> Option<String> {
        let (names, mut chosen) = (self.names(), None);
        if names.is_empty() {
            ui.label("There are none yet.");
        }
        ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            for name in names {
                if ui.button(&name).clicked() {
                    chosen = Some(name);
                }
            }
        });
        self.name_folder(ui);
        chosen
    }

    /// Asks for a name under `button` and saves what `contents` gives for it. Returns the outcome when there is one.
    pub fn save_dialog(
        &mut self,
        button: &Response,
        contents: &dyn Fn(&str) -> String,
    ) -> Option<Result<String, String>> {
        let popup = Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.width(300.0).gap(4.0).show(|ui| {
            let label = ui.label("Name");
            let edit = TextEdit::singleline(&mut self.new_name).char_limit(MAX_NAME_CHARS).desired_width(f32::INFINITY);
            let field = ui.add(edit).labelled_by(label.id);
            if button.clicked() {
                field.request_focus();
            }
            self.name_folder(ui);
            let name = file_name_for(&self.new_name);
            let exists = self.path(&name).exists();
            let (verb, help) = if exists {
                ("Replace", "Overwrites the file that already has this name.")
            } else {
                ("Create", "Writes a new file with this name.")
            };
            let clicked = widgets::button_if(ui, !name.is_empty(), verb, help).clicked();
            // Replacing takes a click, so that habit alone overwrites nothing.
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !exists;
            if name.is_empty() || !(clicked || entered) {
                return None;
            }
            ui.close();
            let saved = self.save(&name, &contents(&name));
            Some(saved.map_err(|error| format!("Could not save \"{name}\": {error}.")).map(|()| name))
        });
        shown?.inner
    }

    fn name_folder(&self, ui: &mut Ui) {
        ui.label(RichText::new(format!("In {}", self.folder.display())).small().color(theme::DIM));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.{}", self.extension))
    }

    /// The file appears whole or not at all.
    fn save(&self, name: &str, text: &str) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(self.path(name))?;
        Ok(())
    }
}

/// A name that is one plain file name on every system.
fn file_name_for(typed: &str) -> String {
    let name = typed.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "-");
    name.trim_matches([' ', '.']).to_owned()
}
