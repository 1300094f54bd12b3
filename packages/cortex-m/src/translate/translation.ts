export interface Translation { readonly slot: number }
