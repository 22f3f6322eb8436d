//! The one list of instruction sets that hot loops are compiled for.

use proc_macro::TokenStream;

/// Each entry is one more copy of every hot loop. The copy for the target's baseline, which has SSE2 on x86-64 and NEON
/// on ARM64, is always there.
const TARGETS: [&str; 2] = [
    "x86_64+avx512f+avx512bw+avx512cd+avx512dq+avx512vl+avx2+fma+bmi1+bmi2+lzcnt+popcnt",
    "x86_64+avx2+fma+bmi1+bmi2+lzcnt+popcnt",
];

/// Compiles a function for AVX-512, for AVX2 and for the baseline, and picks the best at run time.
///
/// What the function calls is only vectorised with it if it is `#[inline(always)]`. The crate that uses this attribute
/// must depend on `multiversion`.
#[proc_macro_attribute]
pub fn vectorised(_arguments: TokenStream, function: TokenStream) -> TokenStream {
    let [widest, wide] = TARGETS;
    let attribute = format!("#[::multiversion::multiversion(targets({widest:?}, {wide:?}))]");
    let mut tokens: TokenStream = attribute.parse().expect("the attribute is well formed");
    tokens.extend(function);
    tokens
}
