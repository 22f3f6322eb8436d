basilar_kit::export!(basilar_demix::Demix);
