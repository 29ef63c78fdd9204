mod base;

mod term;

mod net;

mod rewrite;

mod symmetry;

mod pack;

mod canon;

mod search;

mod check;

mod format;

