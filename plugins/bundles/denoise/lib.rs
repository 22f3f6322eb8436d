basilar_kit::export!(basilar_denoise::Denoise);
