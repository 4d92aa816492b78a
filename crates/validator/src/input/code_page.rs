//! Names in archives and lists, which older tools write in the code page of their system.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

/// The upper half of code page 850, in which Windows writes zip names in Western Europe. It has the
/// letters of the American 437 in the same places.
const DOS_LATIN: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

#[derive(Clone, Copy)]
pub enum CodePage {
    DosLatin,
    Other(&'static Encoding),
}

impl CodePage {
    /// Of these names, which are not UTF-8, with a blank after each.
    pub fn guess(names: &[u8]) -> CodePage {
        CodePage::Other(stepcheck_p21::likeliest_code_page(names).unwrap_or(WINDOWS_1252))
    }

    pub fn guess_for_zip(names: &[u8]) -> CodePage {
        if is_latin_text(&CodePage::DosLatin.decode(names)) {
            CodePage::DosLatin
        } else {
            CodePage::guess(names)
        }
    }

    /// Those in which Windows and its console write most names.
    pub fn common() -> impl Iterator<Item = CodePage> {
        let others = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, IBM866, SHIFT_JIS, GBK, BIG5, EUC_KR];
        std::iter::once(CodePage::DosLatin).chain(others.map(CodePage::Other))
    }

    pub fn decode(self, name: &[u8]) -> String {
        let dos = |&byte: &u8| byte.checked_sub(0x80).and_then(|at| DOS_LATIN.chars().nth(at.into()));
        match (str::from_utf8(name), self) {
            (Ok(text), _) => text.to_owned(),
            (_, CodePage::DosLatin) => {
                name.iter().map(|byte| dos(byte).unwrap_or(char::from(*byte))).collect()
            }
            (_, CodePage::Other(encoding)) => encoding.decode_without_bom_handling(name).0.into_owned(),
        }
    }
}

/// Whether what is not ASCII looks like the accents of `Größe` or `pièce`, and the signs of `Ø5 90°`.
/// Other scripts, read as Latin, give frames, or words that are half accents.
fn is_latin_text(text: &str) -> bool {
    let (mut accents, mut letters) = (0, 0);
    for word in
        text.split(|it: char| it.is_ascii() && !it.is_ascii_alphanumeric()).filter(|it| !it.is_ascii())
    {
        let characters: Vec<char> = word.chars().collect();
        let is_usual = |it: &char| it.is_ascii() || matches!(it, 'À'..='ÿ' | '°' | 'µ' | 'º' | '²');
        let is_odd =
            |[before, this]: &[char; 2]| before.is_lowercase() && this.is_uppercase() && !this.is_ascii();
        if !characters.iter().all(is_usual) || characters.array_windows().any(is_odd) {
            return false;
        }
        accents += characters.iter().filter(|it| !it.is_ascii()).count();
        letters += characters.len().max(3);
    }
    2 * accents < letters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_as_each_system_writes_them() {
        let guessed = |name: &[u8]| CodePage::guess_for_zip(&[name, b" "].concat()).decode(name);
        for (encoding, name) in [
            (SHIFT_JIS, "部品/表示計器.stp"),
            (SHIFT_JIS, "パーツ.stp"),
            (GBK, "零件/装配体.stp"),
            (BIG5, "零件/組合圖.stp"),
            (EUC_KR, "부품/기어박스 조립도면.stp"),
            (IBM866, "Детали/Корпус.stp"),
            (WINDOWS_1251, "Детали/Корпус.stp"),
            (WINDOWS_1252, "Gehäuse für Tür.stp"),
            (WINDOWS_1252, "pièce usinée.stp"),
        ] {
            assert_eq!(guessed(&encoding.encode(name).0), name);
        }
        assert_eq!(guessed(b"Gr\x94\xe1e/T\x81r \x9d5.stp"), "Größe/Tür Ø5.stp");
        assert_eq!(guessed(b"pi\x8ace \x85 main.stp"), "pièce à main.stp");
    }
}
