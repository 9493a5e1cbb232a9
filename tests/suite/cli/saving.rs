//! Ways in which a text is saved.

/// Each holds the line `x`, but for the zip file, which is cut short.
pub const ARCHIVES: [(&str, &[u8]); 3] = [
    (
        "gzip",
        b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xab\xe0\x02\0\x1f\x08\xea\x46\x02\0\0\0",
    ),
    ("zstd", b"\x28\xb5\x2f\xfd\x20\x02\x11\0\0x\n"),
    ("zip", b"PK\x03\x04\x0a\0\0\0\0\0"),
];

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
