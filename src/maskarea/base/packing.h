// The archive of packing.pxd.

#pragma once

#include <cstring>
#include <stdexcept>
#include <type_traits>

struct Archive {
    char* data = nullptr;  // null while measuring
    size_t size = 0, used = 0;
    bool reading = false;

    void expect(size_t count, size_t each) {
        if (data && count > (size - used) / each) throw std::invalid_argument("packed data is cut short");
    }
    template <class T> void transfer_array(T* values, size_t count) {
        static_assert(std::is_trivially_copy_constructible<T>::value, "list the parts of this type");
        expect(count, sizeof(T));
        if (data && count) {
            if (reading) std::memcpy((void*)values, data + used, count * sizeof(T));
            else std::memcpy(data + used, values, count * sizeof(T));
        }
        used += count * sizeof(T);
    }
    template <class T> void transfer(T* value) { transfer_array(value, 1); }
    template <class List> void transfer_size(List* list) {
        size_t count = list->size();
        transfer(&count);
        if (reading) {
            expect(count, 1);
            list->resize(count);
        }
    }
    template <class List> void transfer_all(List* list) {
        transfer_size(list);
        transfer_array(list->data(), list->size());
    }
};
