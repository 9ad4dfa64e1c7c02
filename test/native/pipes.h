// A driver's arrays, from standard input and to standard output.
#pragma once

#include <iostream>
#include <vector>

template <typename T>
std::vector<T> read(std::size_t count) {
  std::vector<T> values(count);
  std::cin.read(reinterpret_cast<char*>(values.data()), std::ssize(values) * sizeof(T));
  return values;
}

template <typename T>
void write(const std::vector<T>& values) {
  std::cout.write(reinterpret_cast<const char*>(values.data()), std::ssize(values) * sizeof(T));
}
