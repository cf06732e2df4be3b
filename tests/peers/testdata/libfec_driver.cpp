// Drives libfec's Reed-Solomon codecs for the tests.
//
//   libfec_driver MODE CODEC BITS POLYNOMIAL FIRST_ROOT STEP N K
//
// CODEC is int, the general one, or 8 or ccsds, the two bases of CCSDS (255,223). Each line of
// the input holds N symbols, a number of erasures, and their positions. For each, the mode
// encode prints the codeword of the first K symbols, and decode prints the decoder's result and
// then the word. The mode time decodes them all for a quarter of a second, and prints the Mb/s.
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string>
#include <vector>
extern "C" {
#include <fec.h>
}

int main(int argc, char **argv) {
  if (argc != 9) return 2;
  const std::string mode = argv[1], codec = argv[2];
  const int bits = atoi(argv[3]), n = atoi(argv[7]), k = atoi(argv[8]), pad = (1 << bits) - 1 - n;
  void *general = init_rs_int(bits, atoi(argv[4]), atoi(argv[5]), atoi(argv[6]), n - k, pad);
  if (!general) return 2;
  const auto encode = codec == "8" ? encode_rs_8 : encode_rs_ccsds;
  const auto decode = codec == "8" ? decode_rs_8 : decode_rs_ccsds;

  std::vector<std::vector<unsigned char>> all;
  for (std::vector<unsigned> word(n);;) {
    int count = 0, read = 0;
    for (unsigned &symbol : word) read += scanf("%u", &symbol) == 1;
    if (read < n || scanf("%d", &count) != 1) break;
    std::vector<int> erasures(n);
    for (int i = 0; i < count; i++) {
      if (scanf("%d", &erasures[i]) != 1) return 2;
    }
    std::vector<unsigned char> bytes(word.begin(), word.end());
    if (mode == "time") {
      all.push_back(bytes);
      continue;
    }
    if (mode == "decode") {
      printf("%d ", codec == "int" ? decode_rs_int(general, word.data(), erasures.data(), count)
                                   : decode(bytes.data(), erasures.data(), count, pad));
    } else if (codec == "int") {
      encode_rs_int(general, word.data(), &word[k]);
    } else {
      encode(bytes.data(), &bytes[k], pad);
    }
    for (int i = 0; i < n; i++) printf("%u ", codec == "int" ? word[i] : bytes[i]);
    puts("");
  }
  if (mode != "time") return 0;

  double words = 0, seconds = 0;
  std::vector<unsigned char> copy;
  for (const clock_t start = clock(); seconds < 0.25; seconds = double(clock() - start) / CLOCKS_PER_SEC) {
    for (const auto &word : all) {
      copy = word;
      if (decode(copy.data(), nullptr, 0, pad) < 0) return 1;
    }
    words += all.size();
  }
  printf("%g\n", words * k * bits / seconds / 1e6);
}
