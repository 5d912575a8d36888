/** The package of Arimo, the default font for SVG text. It is under the SIL Open Font License. */
export const FONTS = "@expo-google-fonts/arimo";

export const FONT_FILES: readonly string[] = [
  "400Regular/Arimo_400Regular.ttf",
  "400Regular_Italic/Arimo_400Regular_Italic.ttf",
  "700Bold/Arimo_700Bold.ttf",
  "700Bold_Italic/Arimo_700Bold_Italic.ttf",
];
