basilar_kit::export!(basilar_upmix::Upmix714);
