package table

import (
	"fmt"
	"strings"
)

// LaTeX returns the table as a LaTeX table environment that needs no packages.
func (t Table) LaTeX() string {
	var out strings.Builder
	fmt.Fprintf(&out, "\\begin{table}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{3pt}\n\\caption{%s}\n", latexText(t.Title))
	for _, b := range t.Blocks {
		fmt.Fprintf(&out, "\\medskip\n\\begin{tabular}{%s}\n\\hline\n", strings.Repeat("r", len(b.Rows[0])))
		row := func(cells []string) { out.WriteString(strings.Join(cells, " & ") + " \\\\\n") }
		if b.Groups != nil {
			var cells []string
			for _, g := range b.Groups {
				cells = append(cells, fmt.Sprintf("\\multicolumn{%d}{c}{%s}", g.Cells, latexText(g.Heading)))
			}
			row(cells)
		}
		row(escaped(b.Rows[0], latexText))
		out.WriteString("\\hline\n")
		for _, cells := range b.Rows[1:] {
			cells = escaped(cells, latexText)
			for i, cell := range cells {
				if strings.HasPrefix(cell, "-") {
					cells[i] = "$-$" + cell[1:]
				}
			}
			row(cells)
		}
		out.WriteString("\\hline\n\\end{tabular}\\par\n")
	}
	if len(t.remarks()) > 0 {
		out.WriteString("\\medskip\\raggedright\n")
	}
	for _, note := range t.remarks() {
		out.WriteString(latexText(note) + "\\par\n")
	}
	out.WriteString("\\end{table}\n")
	return out.String()
}

func latexText(s string) string { return latexEscapes.Replace(oneLine(s)) }

// latexEscapes covers TeX's special characters, and the mathematical ones that
// pdfLaTeX does not read. The braces round [ and * keep them from being taken
// for arguments of the \\ before them.
var latexEscapes = func() *strings.Replacer {
	pairs := []string{
		`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
		"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "[", "{[}", "*", "{*}",
	}
	symbols := strings.Fields(`< < > > | | α \alpha β \beta γ \gamma δ \delta ε \varepsilon ζ \zeta η \eta θ \theta
		ι \iota κ \kappa λ \lambda μ \mu ν \nu ξ \xi π \pi ρ \rho σ \sigma τ \tau υ \upsilon φ \varphi χ \chi ψ \psi
		ω \omega Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Φ \Phi Ψ \Psi Ω \Omega
		× \times · \cdot − - ± \pm ≤ \le ≥ \ge ≈ \approx ≠ \ne → \to ∞ \infty ∇ \nabla ∂ \partial ‖ \| √ \surd ⁻ {}^- ᵅ {}^\alpha`)
	for i := 0; i < len(symbols); i += 2 {
		pairs = append(pairs, symbols[i], `\(`+symbols[i+1]+`\)`)
	}
	for digit, r := range []rune("⁰¹²³⁴⁵⁶⁷⁸⁹") {
		pairs = append(pairs, string(r), fmt.Sprintf(`\({}^%d\)`, digit), string(rune('₀'+digit)), fmt.Sprintf(`\({}_%d\)`, digit))
	}
	return strings.NewReplacer(pairs...)
}()
