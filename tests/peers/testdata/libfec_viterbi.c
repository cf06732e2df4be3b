// Times libfec's plain C Viterbi decoder of constraint length 7 and rate 1/2 for
// a number of seconds, and prints its Mb/s. Its speed does not depend on the data.
#include <fec.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { BITS = 8192, TAIL = 6 };

int main(int argc, char **argv) {
	static unsigned char symbols[2 * (BITS + TAIL)], message[BITS / 8];
	void *decoder = create_viterbi27_port(BITS);
	if (argc != 2 || !decoder)
		return 1;
	for (size_t i = 0; i < sizeof symbols; i++)
		symbols[i] = rand();
	double seconds = 0, bits = 0;
	for (clock_t start = clock(); seconds < atof(argv[1]); bits += BITS) {
		init_viterbi27_port(decoder, 0);
		update_viterbi27_blk_port(decoder, symbols, BITS + TAIL);
		chainback_viterbi27_port(decoder, message, BITS, 0);
		seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
	}
	printf("%g\n", bits / seconds / 1e6);
	return 0;
}
