//! The derive macro of `fsk_dsp::internal::Blank`. It is for markspace's own crates, and has no
//! stable interface.

use proc_macro::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DeriveInput, Error, Variant, parse_macro_input, parse_quote};

/// Makes every field blank. An enum takes its first variant.
#[proc_macro_derive(Blank)]
pub fn blank(input: TokenStream) -> TokenStream {
    let DeriveInput { ident, mut generics, data, .. } = parse_macro_input!(input);
    let (first, fields) = match &data {
        Data::Struct(data) => (quote!(Self), &data.fields),
        Data::Enum(data) if let Some(Variant { ident, fields, .. }) = data.variants.first() => {
            (quote!(Self::#ident), fields)
        }
        _ => return Error::new(ident.span(), "it has no blank value").to_compile_error().into(),
    };
    let members: Vec<_> = fields.members().collect();
    let names: Vec<_> = (0..members.len()).map(|index| format_ident!("field{index}")).collect();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(Blank)));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    quote! {
        impl #parameters Blank for #ident #arguments #bounds {
            const BLANK: Self = #first { #(#members: Blank::BLANK),* };

            #[inline(always)]
            fn blank() -> Self {
                #first { #(#members: Blank::blank()),* }
            }

            #[inline]
            #[allow(unreachable_patterns)]
            fn make_blank(&mut self) {
                match self {
                    #first { #(#members: #names),* } => { #(Blank::make_blank(#names);)* }
                    _ => *self = Self::BLANK,
                }
            }
        }
    }
    .into()
}
