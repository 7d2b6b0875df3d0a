package fit_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit"
)

func times(n int, end float64) (t []float64) {
	for i := range n {
		t = append(t, end*float64(i+1)/float64(n))
	}
	return t
}

// noisy returns a function at the times, with Gaussian noise.
func noisy(t []float64, f func(t float64) float64, size float64, seed int) fpk.Series {
	r, s := rand.New(rand.NewPCG(uint64(seed), 12)), fpk.Series{T: t}
	for _, at := range t {
		s.Values = append(s.Values, f(at)+size*r.NormFloat64())
	}
	return s
}

// formula returns a model that is exact at the data's times.
func formula(data fpk.Series, f func(v fit.Values, t float64) float64) fit.Model {
	return func(v fit.Values) (fpk.Series, error) {
		s := fpk.Series{T: data.T}
		for _, t := range s.T {
			s.Values = append(s.Values, f(v, t))
		}
		return s, nil
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

// wantWarnings checks that there is one warning for each phrase, and no other.
func wantWarnings(t *testing.T, r interface{ Warnings() []string }, phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(r.Warnings(), phrases, strings.Contains) {
		t.Errorf("the warnings are %q, want %q", r.Warnings(), phrases)
	}
}

func line(v fit.Values, t float64) float64 { return v.Get("a") + v.Get("b")*t }

func stretched(v fit.Values, t float64) float64 {
	return v.Get("size") * math.Exp(-v.Get("rate")*math.Pow(t, v.Get("alpha")))
}

var stretchedParameters = []fit.Parameter{{Name: "size", Start: 1}, {Name: "rate", Start: 0.3, Min: 1e-3, Max: 100}, {Name: "alpha", Start: 0.9, Min: 0.1, Max: 1}}

func TestALineMatchesTheTextbook(t *testing.T) {
	const n = 12
	data := noisy(times(n, 6), func(t float64) float64 { return 3 - 0.5*t }, 0.1, 1)
	var meanT, meanY, stt, sty, rss float64
	for i, at := range data.T {
		meanT, meanY = meanT+at/n, meanY+data.Values[i]/n
	}
	for i, at := range data.T {
		stt, sty = stt+(at-meanT)*(at-meanT), sty+(at-meanT)*data.Values[i]
	}
	b := sty / stt
	for i, at := range data.T {
		rss += math.Pow(data.Values[i]-meanY-b*(at-meanT), 2)
	}
	se := math.Sqrt(rss / (n - 2) / stt)
	r := fpk.Must(fit.LeastSquares(data, formula(data, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"}))
	near(t, "b", r.Get("b"), b, 1e-9)
	near(t, "a", r.Get("a"), meanY-b*meanT, 1e-9)
	near(t, "the error of b", r.StandardError("b"), se, 1e-9)
	near(t, "the correlation", r.Correlation("a", "b"), -meanT/math.Sqrt(stt/n+meanT*meanT), 1e-8)
	near(t, "the rms", r.RMS(), math.Sqrt(rss/n), 1e-12)
	near(t, "the AIC", r.AIC(), n*math.Log(rss/n)+4, 1e-9)
	const student = 2.228139 // for 10 degrees of freedom
	low, high := r.Interval("b")
	p := fpk.Must(r.Profile("b"))
	for i, end := range []float64{low, high, p.Low, p.High} {
		near(t, "an end of the interval", end, b+float64(2*(i%2)-1)*student*se, 1e-4*se)
	}
	wantWarnings(t, r)

	for bar, want := range map[float64]struct {
		se       float64
		warnings []string
	}{0.1: {0.1 / math.Sqrt(stt), nil}, 0.01: {se, []string{"widened"}}, 1: {1 / math.Sqrt(stt), []string{"too large"}}} {
		r := fpk.Must(fit.Jointly([]fit.Curve{{Data: data, StdErr: []float64{bar}, Model: formula(data, line)}}, fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"}))
		near(t, "the error of b with bars", r.StandardError("b"), want.se, 1e-8)
		wantWarnings(t, r, want.warnings...)
	}
}

func TestCurvesShareParameters(t *testing.T) {
	level := func(v fit.Values, _ float64) float64 { return v.Get("c") }
	one, two := fpk.Series{T: []float64{1, 2}, Values: []float64{1, 3}}, fpk.Series{T: []float64{5, 0, 4}, Values: []float64{4, 9, math.NaN()}}
	r := fpk.Must(fit.Jointly([]fit.Curve{
		{Data: one, StdErr: []float64{1}, Model: formula(one, level)}, {Data: two, StdErr: []float64{2, 0, 1}, Model: formula(two, level)},
	}, fit.Parameter{Name: "c", Start: 1}))
	near(t, "the weighted mean", r.Get("c"), (1+3+4.0/4)/2.25, 1e-8)
	near(t, "its error", r.StandardError("c"), 1/1.5, 1e-8)
	wantWarnings(t, r, "Curve 2: Left out 1 row, at t = 4", "Curve 2: Left out 1 row, at t = 0")
}

func TestIntervalsHoldTheTruth(t *testing.T) {
	const sets = 200
	truth, held, warned := map[string]float64{"size": 2, "rate": 0.8, "alpha": 0.6}, map[string]int{}, 0
	for seed := range sets {
		data := noisy(times(20, 6), func(t float64) float64 { return 2 * math.Exp(-0.8*math.Pow(t, 0.6)) }, 0.02, seed)
		r := fpk.Must(fit.LeastSquares(data, formula(data, stretched), stretchedParameters...))
		warned += len(r.Warnings())
		for name, value := range truth {
			if low, high := r.Interval(name); low < value && value < high {
				held[name]++
			}
		}
		if p := fpk.Must(r.Profile("rate")); p.Low < 0.8 && 0.8 < p.High {
			held["the profile"]++
		}
	}
	t.Log(held, warned, "warnings")
	for _, name := range []string{"size", "rate", "alpha", "the profile"} {
		near(t, "the share of intervals that hold "+name, float64(held[name])/sets, 0.945, 0.045)
	}
	if warned > 2 {
		t.Errorf("%d warnings on good fits", warned)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	data := noisy(times(30, 6), func(t float64) float64 { return 2 * math.Exp(-0.8*math.Pow(t, 0.6)) }, 0.01, 3)
	want := fpk.Must(fit.LeastSquares(data, formula(data, stretched), stretchedParameters...))
	for _, unit := range []float64{1e-12, 1e9} {
		scaled := fpk.Series{T: data.T}
		for _, v := range data.Values {
			scaled.Values = append(scaled.Values, v/unit)
		}
		model := formula(data, func(v fit.Values, t float64) float64 {
			return v.Get("size") * math.Exp(-v.Get("rate")/unit*math.Pow(t, v.Get("alpha")))
		})
		for _, rate := range []fit.Parameter{
			{Start: 3 * unit}, {Start: 0}, {Start: 0.1 * unit, Max: math.Inf(1)}, {Start: 1e-3 * unit, Min: 1e-6 * unit, Max: 1e6 * unit}, {Start: unit / 2, Max: 1e15},
		} {
			rate.Name = "rate"
			r := fpk.Must(fit.LeastSquares(scaled, model, fit.Parameter{Name: "size", Start: 1 / unit}, rate, stretchedParameters[2]))
			near(t, "the rate", r.Get("rate")/unit, want.Get("rate"), 0.01*want.StandardError("rate"))
			near(t, "its error", r.StandardError("rate")/unit/want.StandardError("rate"), 1, 0.01)
			wantWarnings(t, r)
		}
	}
}

func TestDataWithNoNoise(t *testing.T) {
	data := noisy(times(30, 6), func(t float64) float64 { return 2 * math.Exp(-0.8*math.Pow(t, 0.6)) }, 0, 0)
	r := fpk.Must(fit.LeastSquares(data, formula(data, stretched), stretchedParameters...))
	near(t, "alpha", r.Get("alpha"), 0.6, 1e-8)
	near(t, "the start", fit.Starts(stretchedParameters...).Get("rate"), 0.3, 0)
	wantWarnings(t, r)
}

func TestTheBestAlphaIsOne(t *testing.T) {
	data := noisy(times(30, 6), func(t float64) float64 { return 2 * math.Exp(-0.8*math.Pow(t, 1.02)) }, 0.01, 4)
	size, rate := stretchedParameters[0], stretchedParameters[1]
	want := fpk.Must(fit.LeastSquares(data, formula(data, stretched), size, rate, fit.Parameter{Name: "alpha", Start: 1, Fixed: true}))
	refusing := func(fail func() (fpk.Series, error)) fit.Model {
		return func(v fit.Values) (fpk.Series, error) {
			if v.Get("alpha") > 1 {
				return fail()
			}
			return formula(data, stretched)(v)
		}
	}
	r := fpk.Must(fit.LeastSquares(data, refusing(func() (fpk.Series, error) { t.Error("a bound was crossed"); return data, nil }), stretchedParameters...))
	near(t, "alpha", r.Get("alpha"), 1, 0)
	near(t, "the rate", r.Get("rate"), want.Get("rate"), 1e-5)
	wantWarnings(t, r, "alpha sits on its bound, 1")
	if p := fpk.Must(r.Profile("alpha")); p.High != 1 || !(0.97 < p.Low && p.Low < 1) {
		t.Error(p)
	}
	for _, fail := range []func() (fpk.Series, error){
		func() (fpk.Series, error) { return fpk.Series{}, errors.New("too large") },
		func() (fpk.Series, error) { panic("too large") },
		func() (fpk.Series, error) { return noisy(data.T, math.Sqrt, math.NaN(), 0), nil },
	} {
		r := fpk.Must(fit.LeastSquares(data, refusing(fail), size, rate, fit.Parameter{Name: "alpha", Start: 0.7}))
		near(t, "alpha with no bound", r.Get("alpha"), 1, 1e-4)
		near(t, "the rate", r.Get("rate"), want.Get("rate"), 0.02*want.StandardError("rate"))
		wantWarnings(t, r, "since the model fails beyond that")
	}
}

func TestWhatTheDataCannotDetermine(t *testing.T) {
	data := noisy(times(30, 6), func(t float64) float64 { return 2 * math.Exp(-0.8*t) }, 0.01, 5)
	r := fpk.Must(fit.LeastSquares(data, formula(data, func(v fit.Values, t float64) float64 { return v.Get("size") * math.Exp(-v.Get("a")*v.Get("b")*t) }),
		fit.Parameter{Name: "size", Start: 1}, fit.Parameter{Name: "a", Start: 1}, fit.Parameter{Name: "b", Start: 2}, fit.Parameter{Name: "idle", Start: 1}))
	wantWarnings(t, r, "idle: the model never asks", "cannot determine a or b")
	near(t, "the product", r.Get("a")*r.Get("b"), 0.8, 0.02)
	near(t, "the error of the size", r.StandardError("size"), 0.012, 0.005)
	if p := fpk.Must(r.Profile("a")); !math.IsInf(r.StandardError("a"), 1) || !math.IsInf(p.High, 1) {
		t.Error(r, p)
	}
	balanced := fpk.Series{T: times(4, 4), Values: []float64{1.1, 0.9, 0.9, 1.1001}}
	wantWarnings(t, fpk.Must(fit.LeastSquares(balanced, formula(balanced, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b", Start: 1, Max: 10})), "cannot determine b well")
	wantWarnings(t, fpk.Must(fit.LeastSquares(balanced, formula(balanced, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"})))
}

// Two exponentials are one too many for these data, and the search must not crawl for long.
func TestTooManyParameters(t *testing.T) {
	total := 0
	for seed := range 20 {
		data := noisy(times(30, 4), func(t float64) float64 { return math.Exp(-t) }, 0.01, seed)
		least := fpk.Must(fit.LeastSquares(data, formula(data, func(v fit.Values, t float64) float64 { return v.Get("a") * math.Exp(-v.Get("k")*t) }),
			fit.Parameter{Name: "a", Start: 1}, fit.Parameter{Name: "k", Start: 1}))
		model := formula(data, func(v fit.Values, t float64) float64 {
			return v.Get("a")*math.Exp(-v.Get("k")*t) + v.Get("b")*math.Exp(-v.Get("l")*t)
		})
		r := fpk.Must(fit.LeastSquares(data, func(v fit.Values) (fpk.Series, error) { total++; return model(v) },
			fit.Parameter{Name: "a", Start: 0.5}, fit.Parameter{Name: "k", Start: 0.5}, fit.Parameter{Name: "b", Start: 0.5}, fit.Parameter{Name: "l", Start: 2}))
		if r.RMS() > 1.005*least.RMS() || !warns(r, "cannot determine") {
			t.Errorf("seed %d: one exponential gives the rms %v, and two\n%v", seed, least.RMS(), r)
		}
	}
	if t.Log(total); total > 20*120 {
		t.Errorf("%d calls of the model", total)
	}
}

func TestAProfileNeedNotBeSymmetric(t *testing.T) {
	data := noisy(times(12, 6), func(t float64) float64 { return 3 + 0.1*t }, 0.1, 1)
	low, high := fpk.Must(fit.LeastSquares(data, formula(data, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"})).Interval("b")
	last := 0.0
	r := fpk.Must(fit.LeastSquares(data, formula(data, func(v fit.Values, t float64) float64 { last = v.Get("time"); return v.Get("a") + t/last }),
		fit.Parameter{Name: "a"}, fit.Parameter{Name: "time", Start: 3}))
	near(t, "the last value tried", last, r.Get("time"), 0)
	p := fpk.Must(r.Profile("time"))
	near(t, "the low end", p.Low*high, 1, 0.002)
	near(t, "the high end", p.High*low, 1, 0.005)
	near(t, "the last value tried", last, r.Get("time"), 0)
}

func TestBadFitsSaySo(t *testing.T) {
	data := noisy(times(40, 6), func(t float64) float64 { return t + 0.05*t*t }, 0.02, 6)
	a, b := fit.Parameter{Name: "a", Start: 0.1}, fit.Parameter{Name: "b", Start: 0.5}
	wantWarnings(t, fpk.Must(fit.LeastSquares(data, formula(data, line), a, b)), "not random")

	random := rand.New(rand.NewPCG(1, 2))
	r := fpk.Must(fit.LeastSquares(data, formula(data, func(v fit.Values, t float64) float64 { return line(v, t) + random.NormFloat64() }), a, b))
	if r.Converged() || !strings.Contains(r.String(), "did not converge") {
		t.Error(r)
	}

	data = noisy(times(40, 6), math.Sin, 0.02, 6)
	coarse := fpk.Series{T: append([]float64{0}, times(7, 6)...)}
	r = fpk.Must(fit.LeastSquares(data, formula(coarse, func(v fit.Values, t float64) float64 { return math.Sin(2 * v.Get("b") * t) }), b))
	wantWarnings(t, r, "between its times")
}

func TestMistakesAreNamed(t *testing.T) {
	data := noisy(times(5, 5), math.Sqrt, 0, 0)
	model, a := formula(data, line), fit.Parameter{Name: "a"}
	for want, b := range map[string]fit.Parameter{
		`no parameter is called "b"; there are only "a", "B"`: {Name: "B"},
		`"b" has the Start 2, outside its bounds, 0 to 1`:     {Name: "b", Start: 2, Max: 1},
		`"b" has Min 1 and Max 0`:                             {Name: "b", Start: 2, Min: 1},
		`"b" has the Start NaN`:                               {Name: "b", Start: math.NaN()},
		`two parameters are called "a"`:                       a,
		"parameter 2 has no Name":                             {},
	} {
		if _, err := fit.LeastSquares(data, model, a, b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %s", err, want)
		}
	}
	for want, c := range map[string]fit.Curve{
		"raise Problem.T":             {Data: noisy(times(5, 6), math.Sqrt, 0, 0), Model: model},
		"before the model's first":    {Data: noisy(times(5, 0.1), math.Sqrt, 0, 0), Model: model},
		"1 rows of data":              {Data: noisy(times(1, 1), math.Sqrt, 0, 0), Model: model},
		"no rows":                     {Model: model},
		"the model is nil":            {Data: data},
		"StdErr has 2":                {Data: data, Model: model, StdErr: []float64{1, 2}},
		"StdErr is -1":                {Data: data, Model: model, StdErr: []float64{-1}},
		"start (a = 0, b = 0): no go": {Data: data, Model: func(fit.Values) (fpk.Series, error) { return data, errors.New("no go") }},
	} {
		if _, err := fit.Jointly([]fit.Curve{c}, a, fit.Parameter{Name: "b"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %s", err, want)
		}
	}
	defer func() {
		if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), `"c"`) {
			t.Errorf("Get of an unknown name gives %v", err)
		}
	}()
	fpk.Must(fit.LeastSquares(data, model, a, fit.Parameter{Name: "b"})).Get("c")
}

func TestCancelling(t *testing.T) {
	data := noisy(times(20, 6), func(t float64) float64 { return math.Exp(-t) }, 0.01, 7)
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	_, err := fit.LeastSquaresContext(ctx, data, func(v fit.Values) (fpk.Series, error) {
		if calls++; calls == 6 {
			cancel()
		}
		return formula(data, stretched)(v)
	}, stretchedParameters...)
	if cancel(); !errors.Is(err, context.Canceled) || calls != 6 {
		t.Errorf("%v after %d calls", err, calls)
	}
}
