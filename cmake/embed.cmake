# cmake -DFOLDER=<folder> -DOUTPUT=<file.cc> -P embed.cmake
# Writes the definition of Assets() in server/viewer/assets.h.

file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*)
foreach(name ${names})
  file(READ ${FOLDER}/${name} hex HEX)
  file(SHA1 ${FOLDER}/${name} digest)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND entries "      {\"${name}\", \"${digest}\", \"${bytes}\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"server/viewer/assets.h\"

std::span<const himag::viewer::Asset> himag::viewer::Assets() {
  using namespace std::string_view_literals;
  static constexpr Asset kAssets[] = {
${entries}  };
  return kAssets;
}
")
