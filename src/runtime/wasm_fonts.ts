/** The default font for SVG text, in `@expo-google-fonts/arimo`. Its licence is the SIL OFL. */
export const FONT_FILES: readonly string[] = [
  "400Regular/Arimo_400Regular.ttf",
  "400Regular_Italic/Arimo_400Regular_Italic.ttf",
  "700Bold/Arimo_700Bold.ttf",
  "700Bold_Italic/Arimo_700Bold_Italic.ttf",
];
