//! Colours and type. The hues follow Okabe and Ito's palette ("Color Universal Design"), which stays distinct under
//! the common kinds of colour blindness; shape, number or a label always backs a colour up.

use egui::{Color32, Context, FontId, Stroke, TextStyle, Theme, Ui, vec2};

pub const PICTURE: Color32 = Color32::from_rgb(0x0d, 0x10, 0x15);
pub const BAR: Color32 = Color32::from_rgb(0x16, 0x1a, 0x21);
pub const DECK: Color32 = Color32::from_rgb(0x1d, 0x22, 0x2b);
pub const RAISED: Color32 = Color32::from_rgb(0x2c, 0x33, 0x3f);
pub const HOVERED: Color32 = Color32::from_rgb(0x3b, 0x44, 0x53);
pub const GRID: Color32 = Color32::from_rgb(0x1e, 0x24, 0x2d);

pub const TEXT: Color32 = Color32::from_rgb(0xee, 0xf1, 0xf5);
pub const DIM: Color32 = Color32::from_rgb(0xa3, 0xad, 0xbb);
pub const FAINT: Color32 = Color32::from_rgb(0x64, 0x6e, 0x7d);

pub const SKY: Color32 = Color32::from_rgb(0x56, 0xb4, 0xe9);
pub const ORANGE: Color32 = Color32::from_rgb(0xe6, 0x9f, 0x00);
pub const GREEN: Color32 = Color32::from_rgb(0x1f, 0xbf, 0x94);
pub const YELLOW: Color32 = Color32::from_rgb(0xf0, 0xe4, 0x42);
pub const PINK: Color32 = Color32::from_rgb(0xd9, 0x86, 0xb4);
pub const VIOLET: Color32 = Color32::from_rgb(0xa9, 0x92, 0xff);
pub const VERMILION: Color32 = Color32::from_rgb(0xec, 0x6a, 0x1e);

pub const WARNING: Color32 = ORANGE;
pub const ALARM: Color32 = VERMILION;

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

/// The colour of the product, or of the part of it that `ui` belongs to.
pub fn accent(ui: &Ui) -> Color32 {
    ui.visuals().hyperlink_color
}

/// Gives the widgets that follow in `ui` another colour.
pub fn set_accent(ui: &mut Ui, accent: Color32) {
    ui.visuals_mut().hyperlink_color = accent;
}

pub(crate) fn install(context: &Context, accent: Color32) {
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut_of(Theme::Dark, |style| {
        for (text_style, size) in [(TextStyle::Small, 11.0), (TextStyle::Body, 13.0), (TextStyle::Button, 13.0)] {
            style.text_styles.insert(text_style, font(size));
        }
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.tooltip_width = 320.0;
        style.spacing.menu_margin = 8.into();
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        visuals.hyperlink_color = accent;
        visuals.override_text_color = Some(TEXT);
        visuals.window_fill = RAISED;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.extreme_bg_color = PICTURE;
        visuals.selection.bg_fill = accent.gamma_multiply(0.45);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.widgets.hovered.weak_bg_fill = HOVERED;
        visuals.disabled_alpha = 0.35;
    });
}
