basilar_kit::export!(basilar_meter::Meter);
