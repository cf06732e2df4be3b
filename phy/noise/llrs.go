package noise

import "github.com/softflow-fec/softflow/lanes"

// GaussianLLRs sets dst to true LLRs of the bits, as BPSK over Gaussian noise gives
// them: their standard deviation is sigma, and their mean ±sigma²/2. bits must
// have a word for each row of dst.
func (b *Batch) GaussianLLRs(dst []float32, bits []uint32, sigma float32) {
	mean := sigma * sigma / 2
	means, rows := [2]float32{mean, -mean}, lanes.Rows(dst)
	for i := range rows {
		word := bits[i]
		for lane := range rows[i] {
			rows[i][lane] = means[word>>lane&1]
		}
	}
	_, rest := wholeRows(dst)
	for lane := range rest {
		rest[lane] = means[bits[len(rows)]>>lane&1]
	}
	b.AddGaussian(dst, dst, sigma)
}
