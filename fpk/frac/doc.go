// Package frac is fractional calculus in one variable.
package frac
