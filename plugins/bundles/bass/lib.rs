basilar_kit::export!(basilar_bass::Bass);
