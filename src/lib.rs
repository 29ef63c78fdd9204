mod base;

mod term;

mod net;

