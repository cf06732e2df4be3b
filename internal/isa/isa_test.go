package isa

import "testing"

func TestEnvCapsTheLevel(t *testing.T) {
	defer func(was []Level) { available = was }(available)
	for _, c := range []struct {
		processor []Level
		want      map[string]Level
	}{
		{[]Level{Portable}, map[string]Level{"": Portable, "neon": Portable, "avx512": Portable}},
		{[]Level{Portable, NEON}, map[string]Level{"": NEON, "portable": Portable, "neon": NEON, "avx2": NEON}},
		{[]Level{Portable, AVX2, AVX512}, map[string]Level{"": AVX512, "neon": Portable, "AVX2": AVX2, "avx512": AVX512}},
	} {
		available = c.processor
		for text, want := range c.want {
			if t.Setenv(Env, text); Best() != want || Check() != nil {
				t.Errorf("%s=%q on %v: level %v and error %v, want %v", Env, text, c.processor, Best(), Check(), want)
			}
		}
	}
	t.Setenv(Env, "sse9")
	if Best() != Portable || Check() == nil {
		t.Errorf("an unknown cap gave level %v and error %v", Best(), Check())
	}
}
