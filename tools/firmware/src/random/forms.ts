/**
 * The instructions of Armv7E-M in the assembler's syntax, by the architecture manual's encoding
 * groups. GNU as encodes them, so nothing here shares a mistake with our decoder.
 *
 * `(a|b)` is a choice. `{r}` is any of R0-R12 and LR, and `{l}` any of R0-R7; with a digit, it is
 * the same register each time and no other digit's. `{0..60/4}` is a number, in steps. `{S}` is the
 * `s` that narrow instructions have outside an IT block. writer.ts has the other fields.
 *
 * Lines before a `;` prepare the last, which alone is made conditional. `{r1}={address-8}` loads
 * a constant, and `{address}` is aligned to the form's `{align4}`, if it has one.
 */
export type Forms = Readonly<Record<string, readonly string[]>>;

const OPERATION = '(and|bic|orr|orn|eor|add|adc|sbc|sub|rsb)';
const ACCESS = '(ldr|str|ldrh|strh|ldrb|strb|ldrsh|ldrsb)';

export const integerForms: Forms = {
  'narrow shift, add, subtract, move and compare': [
    'lsl{S}.n {l}, {l}, #{1..31}',
    '(lsr|asr){S}.n {l}, {l}, #{1..32}',
    '(add|sub){S}.n {l}, {l}, ({l}|#{0..7})',
    '(mov|add|sub){S}.n {l}, #{0..255}',
    'cmp.n {l}, #{0..255}',
  ],
  'narrow data processing': [
    '(and|eor|lsl|lsr|asr|adc|sbc|ror|orr|bic|mvn|neg){S}.n {l}, {l}',
    '(lsl|lsr|asr|ror){S}.n {l}, {l}',
    'mul{S}.n {l1}, {l}, {l1}',
    '(tst|cmp|cmn).n {l}, {l}',
  ],
  'narrow high registers and miscellany': [
    '(add|mov|cmp).n {r}, {r}',
    '(add|mov).n {r}, (sp|pc)',
    'add.n {l}, sp, #{0..1020/4}',
    'add.n {l}, pc, #{0..1020/4}',
    '(sxth|sxtb|uxth|uxtb|rev|rev16|revsh).n {l}, {l}',
  ],
  'modified immediate': [
    `${OPERATION}(s|).w {r}, {r}, #{constant}`,
    '(mov|mvn)(s|).w {r}, #{constant}',
    '(tst|teq|cmp|cmn).w {r}, #{constant}',
    '(add|sub)(s|).w {r}, sp, #{constant}',
  ],
  'plain immediate': [
    '(addw|subw) {r}, ({r}|sp|pc), #{0..4095}',
    '(movw|movt) {r}, #{0..65535}',
    'ssat {r}, #{1..32}, {r}(|, lsl #{1..31}|, asr #{1..31})',
    'usat {r}, #{0..31}, {r}(|, lsl #{1..31}|, asr #{1..31})',
    'ssat16 {r}, #{1..16}, {r}',
    'usat16 {r}, #{0..15}, {r}',
    '(sbfx|ubfx|bfi) {r}, {r}, {field}',
    'bfc {r}, {field}',
  ],
  'shifted register': [
    `${OPERATION}(s|).w {r}, {r}, {r}{shift}`,
    'mvn(s|).w {r}, {r}{shift}',
    '(mov|rrx)(s|).w {r}, {r}',
    '(lsl|lsr|asr|ror)(s|).w {r}, {r}, #{1..31}',
    '(lsr|asr)(s|).w {r}, {r}, #32',
    '(tst|teq|cmp|cmn).w {r}, {r}{shift}',
    '(add|sub)(s|).w {r}, sp, {r}{shift}',
    'pkhbt {r}, {r}, {r}, lsl #{0..31}',
    'pkhtb {r}, {r}, {r}, asr #{1..32}',
  ],
  'register shifts, extension and miscellany': [
    '(lsl|lsr|asr|ror)(s|).w {r}, {r}, {r}',
    '(s|u)xt(b|h|b16).w {r}, {r}, ror #{0..24/8}',
    '(s|u)xta(b|h|b16) {r}, {r}, {r}, ror #{0..24/8}',
    '(rev|rev16|revsh|rbit|clz).w {r}, {r}',
    '(qadd|qdadd|qsub|qdsub|sel) {r}, {r}, {r}',
  ],
  'parallel addition and subtraction': [
    's(add16|asx|sax|sub16|add8|sub8) {r}, {r}, {r}',
    'u(add16|asx|sax|sub16|add8|sub8) {r}, {r}, {r}',
    '(q|uq)(add16|asx|sax|sub16|add8|sub8) {r}, {r}, {r}',
    '(sh|uh)(add16|asx|sax|sub16|add8|sub8) {r}, {r}, {r}',
  ],
  multiply: [
    '(mul.w|usad8) {r}, {r}, {r}',
    '(mla|mls|usada8) {r}, {r}, {r}, {r}',
    'smul(b|t|w)(b|t) {r}, {r}, {r}',
    'smla(b|t|w)(b|t) {r}, {r}, {r}, {r}',
    '(smuad|smuadx|smusd|smusdx|smmul|smmulr) {r}, {r}, {r}',
    '(smlad|smladx|smlsd|smlsdx|smmla|smmlar|smmls|smmlsr) {r}, {r}, {r}, {r}',
  ],
  'long multiply and divide': [
    '(smull|umull|smlal|umlal|umaal) {r1}, {r2}, {r}, {r}',
    '(smlalbb|smlalbt|smlaltb|smlaltt|smlald|smlaldx|smlsld|smlsldx) {r1}, {r2}, {r}, {r}',
    '(sdiv|udiv) {r}, {r}, {r}',
  ],
  'special registers, hints and barriers': [
    'mrs {r}, (apsr|xpsr|ipsr|iapsr|epsr|msp|primask|faultmask|basepri|control)',
    'msr apsr_(nzcvq|g|nzcvqg), {r}',
    'msr primask, {r}',
    'and {r1}, {r}, #0xf0; msr (basepri|basepri_max), {r1}',
    '(nop.n|nop.w|yield.n|yield.w|sev.n|sev.w|dmb|dsb|isb|dbg #3)',
    '(pld|pli) [({r}, #{-255..4095}|{r}, {r}, lsl #{0..3}|pc, #{-4095..4095})]',
  ],
  'narrow load and store': [
    '{l1}={address-n}; (ldr|str).n {l}, [{l1}, #{n=0..124/4}]',
    '{l1}={address-n}; (ldrh|strh).n {l}, [{l1}, #{n=0..62/2}]',
    '{l1}={address-n}; (ldrb|strb).n {l}, [{l1}, #{n=0..31}]',
    `{l1}={address}; sub {l1}, {l1}, {l2}; ${ACCESS}.n {l}, [{l1}, {l2}]`,
    '(ldr|str).n {l}, [sp, #{0..252/4}]',
    'ldr.n {l}, [pc, #{0..1020/4}]',
  ],
  'load and store single': [
    `{r1}={address-n}; ${ACCESS}.w {r}, [{r1}, #{n=0..4095}]`,
    `{r1}={address-n}; ${ACCESS}.w {r}, [{r1}, #{n=-255..-1}]`,
    `{r1}={address-n}; ${ACCESS}.w {r2}, [{r1}, #{n=-255..255}]!`,
    `{r1}={address}; ${ACCESS}.w {r2}, [{r1}], #{-255..255}`,
    `{r1}={address}; sub {r1}, {r1}, {r2}, lsl #{n=0..3}; ${ACCESS}.w {r}, [{r1}, {r2}, lsl #{n}]`,
    `{r1}={address-n}; ${ACCESS}t {r}, [{r1}, #{n=0..255}]`,
    `${ACCESS}.w {r}, [sp, #{0..252}]`,
    '(ldr|ldrh|ldrb|ldrsh|ldrsb).w {r}, [pc, #{-400..4095}]',
  ],
  'load and store dual and multiple': [
    '{align4}{r1}={address-n}; (ldrd|strd) {r2}, {r3}, [{r1}, #{n=-1020..1020/4}](|!)',
    '{align4}{r1}={address}; (ldrd|strd) {r2}, {r3}, [{r1}], #{-1020..1020/4}',
    '{align4}{r1}={address}; (ldrd|strd) ({r1}, {r2}|{r2}, {r1}), [{r1}]',
    '{align4}{l1}={address}; (ldmia|stmia).n {l1}!, <{low list}>',
    '{align4}{l1}={address}; ldmia.n {l1}, <{low list with base}>',
    '{align4}{r1}={address}; (ldmia|stmia|ldmdb|stmdb).w {r1}(|!), <{list}>',
    '{align4}{r1}={address}; (ldmia|stmia|ldmdb|stmdb).w {r1}, <{list with base}>',
  ],
};

/** `{f}` is a register of the precision that `{.f}` names. */
const arithmeticForms = [
  '(vadd|vsub){.f} {f}, {f}, {f}',
  '(vmul|vnmul){.f} {f}, {f}, {f}',
  'vdiv{.f} {f}, {f}, {f}',
  '(vmla|vmls|vnmla|vnmls){.f} {f}, {f}, {f}',
  '(vfma|vfms|vfnma|vfnms){.f} {f}, {f}, {f}',
  // The addend cancels the product but for its rounding error.
  'vmul{.f} {f1}, {f2}, {f3}; (vfms|vfnms|vmls){.f} {f1}, {f2}, {f3}',
  'vmul{.f} {f1}, {f2}, {f2}; (vsqrt{.f} {f}, {f1}|vdiv{.f} {f}, {f1}, {f2})',
  '(vsqrt|vsqrt|vabs|vneg|vmov){.f} {f}, {f}',
  'vmov{.f} {f}, #{float constant}',
  '(vcmp|vcmpe){.f} {f}, ({f}|#0)',
  '(vcmp|vcmpe){.f} {f}, {f}; vmrs APSR_nzcv, fpscr',
];

const conversionForms = [
  '(vcvt|vcvtr).(s32|u32){.f} {s}, {f}',
  'vmov {s1}, {r}; vcvt{.f}.(s32|u32) {f}, {s1}',
  'vcvt.(s16|u16){.f} {f1}, {f1}, #{0..16}',
  'vcvt.(s32|u32){.f} {f1}, {f1}, #{1..32}',
  'vcvt{.f}.(s16|u16) {f1}, {f1}, #{0..16}',
  'vcvt{.f}.(s32|u32) {f1}, {f1}, #{1..32}',
  '(vcvtb|vcvtt).f16{.f} {s}, {f}',
  '(vcvtb|vcvtt){.f}.f16 {f}, {s}',
];

export const fpv4Forms: Forms = {
  'floating-point arithmetic': arithmeticForms,
  'floating-point conversion': conversionForms,
  'floating-point transfer': [
    'vmov ({s}, {r}|{r}, {s})',
    'vmov ({r1}, {r2}, {d}|{d}, {r}, {r}|{r1}, {r2}, {s pair}|{s pair}, {r}, {r})',
    'vmov.32 ({d}[{0..1}], {r}|{r}, {d}[{0..1}])',
    'vmrs ({r}|APSR_nzcv), fpscr',
    '{r1}={fpscr}; vmsr fpscr, {r1}',
  ],
  'floating-point load and store': [
    '{align4}{r1}={address-n}; (vldr|vstr) ({s}|{d}), [{r1}, #{n=-1020..1020/4}]',
    'vldr ({s}|{d}), [pc, #{-400..1020/4}]',
    '{align4}{r1}={address}; (vldmia|vstmia) {r1}(|!), <{float list}>',
    '{align4}{r1}={address}; (vldmdb|vstmdb) {r1}!, <{float list}>',
  ],
};

/** A leading `!` marks what cannot be in an IT block. */
export const fpv5Forms: Forms = {
  'FPv5 selection and rounding': [
    '!vsel(eq|ge|gt|vs){.f} {f}, {f}, {f}',
    '!(vmaxnm|vminnm){.f} {f}, {f}, {f}',
    '!vrint(a|n|p|m){.f} {f}, {f}',
    'vrint(r|z|x){.f} {f}, {f}',
    '!vcvt(a|n|p|m).(s32|u32){.f} {s}, {f}',
    'vcvt(.f64.f32 {d}, {s}|.f32.f64 {s}, {d})',
  ],
};

/**
 * Several lines that belong together, and are never conditional as a whole. `{code}` is more random
 * code, which leaves `{keep r1}` alone, and `@a` is a label.
 */
export const compoundForms: Forms = {
  stack: [
    '(push.n <{4 low}>|push.n <{3 low}, lr>|push.w <{4 any}>); (pop.n <{4 low}>|pop.w <{4 any}>)',
    'str {r}, [sp, #-4]!; ldr {r}, [sp], #4',
    'vpush <{4 floats}>; (vpop <{4 floats}>|pop.w <{4 any}>)',
    'sub.n sp, #{n=0..508/4}; mov {r}, sp; add.n sp, #{n}',
    'subw sp, sp, #{n=0..1020/4}; mov {r}, sp; add.w sp, sp, #{n}',
    'mov {r1}, sp; sub {r2}, {r1}, #{n=0..64/4}; mov sp, {r2}; mov {r2}, #{n}; add sp, {r2}',
    '(cpsid|cpsie) (i|f|if); mrs {r}, primask; mrs {r}, faultmask; cpsie f',
    'movs.n {l}, {l}',
  ],
  exclusives: [
    '{align4}{r1}={address-n}; ldrex {r2}, [{r1}, #{n=0..1020/4}]; (nop|nop|clrex); strex {r3}, {r4}, [{r1}, #{n}]',
    '{align4}{r1}={address}; ldrexh {r2}, [{r1}]; strexh {r3}, {r4}, [{r1}]; strexh {r2}, {r3}, [{r1}]',
    '{r1}={address}; ldrexb {r2}, [{r1}]; (nop|nop|clrex); strexb {r3}, {r4}, [{r1}]',
  ],
  branches: [
    'b{condition}(.n|.w) @a; {one}; @a:',
    'b(|{condition}|{condition}).w @a; {code}; @a:',
    'b{condition}.w @a; {code}; b.w @b; @a: {code}; @b:',
    '(cbz|cbnz) {l}, @a; {one}; @a:',
    'it {condition}; b{condition}(.n|.w) @a; {one}; @a:',
    'b.n @b; @a: {one}; b.n @c; @b: b{condition}(.n|.w) @a; @c:',
  ],
  'calls and indirect branches': [
    'bl @a; b.w @b; @a: {keep lr}{code}; (bx lr|mov pc, lr); @b:',
    'bl @a; b.w @b; @a: {keep lr}it {condition}; bx{condition} lr; {code}; bx lr; @b:',
    'adr.w {r1}, @a+1; blx {r1}; b.w @b; @a: push <{l}, lr>; {compare}; (pop.n|pop.w) <{l}, pc>; @b:',
    'bl @a; b.w @b; @a: str lr, [sp, #-4]!; ldr pc, [sp], #4; @b:',
    'adr.w {r1}, @a+1; it {condition}; (bx{condition} |mov{condition} pc, ){r1}; {one}; @a:',
    '{r1}=2; add pc, {r1}; movs.n {l}, #1; movs.n {l}, #2; {one}',
    'ldr.w pc, @a; .balign 4; @a: .word @b+1; @b:',
  ],
  'table branches': [
    'and {r1}, {r}, #1; tbb [pc, {r1}]; @t: .byte <<@a-@t>>/2, <<@b-@t>>/2; @a: {one}; @b:',
    'and {r1}, {r}, #1; tbh [pc, {r1}, lsl #1]; @t: .short <<@a-@t>>/2, <<@b-@t>>/2; @a: {code}; @b:',
    'and {r1}, {r}, #1; adr.w {r2}, @t; tbb [{r2}, {r1}]; @t: .byte <<@a-@t>>/2, <<@b-@t>>/2; @a: {one}; @b:',
    'and {r1}, {r}, #1; adr.w {r2}, @t; ldr pc, [{r2}, {r1}, lsl #2]; .balign 4; @t: .word @a+1, @b+1; @a: {code}; @b:',
  ],
  loops: [
    '{r1}={1..5}; @a: {keep r1}{code}; subs {r1}, #1; bne.w @a',
    // Flags stay live across the back edge.
    '{l1}={1..5}; @a: {keep l1}{code}; sub.w {l1}, {l1}, #1; cbz {l1}, @b; b.w @a; @b:',
  ],
  'IT blocks': ['{it block}', '{compare}; {it block}', '{compare}; {it block}; {it block}'],
  'flags into their users': [
    '{compare}; b{condition}.n @a; {one}; @a:',
    '{compare}; (adc|sbc)(s|).w {r}, {r}, {r}{shift}',
    '{compare}; b{condition}.n @a; b{condition}.n @a; mrs {r}, apsr; @a: cmp {r}, {r}',
  ],
};

/** What `{compare}` stands for: the ways in which compiled code sets flags for a branch. */
export const compareForms = [
  '(cmp|cmp|cmn|tst|teq) {r}, ({r}|#0|#1|#{constant})',
  '(adds|subs|rsbs|ands|orrs|adcs|sbcs) {r}, {r}, ({r}|#0|#1)',
  '(lsls|lsrs|asrs) {r}, {r}, (#{1..31}|{r})',
];
