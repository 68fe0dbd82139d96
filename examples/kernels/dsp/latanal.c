/* All-zero lattice filter, which analyses speech into its prediction residual. */
#include <stdio.h>

#define ORDER 10
#define SAMPLES 100

const float reflection[ORDER] = {
    -0.64f, 0.44f, -0.28f, 0.22f, -0.16f, 0.13f, -0.09f, 0.07f, -0.05f, 0.02f,
};
float speech[SAMPLES], residual[SAMPLES], delays[ORDER];

void latanal(const float in[], float out[], int n, const float k[], float delay[], int order)
{
    for (int t = 0; t < n; t++) {
        float forward = in[t], backward = forward;

        for (int i = 0; i < order; i++) {
            float delayed = delay[i];

            delay[i] = backward;
            backward = delayed + k[i] * forward;
            forward += k[i] * delayed;
        }
        out[t] = forward;
    }
}

int main(void)
{
    float checksum = 0;

    for (int t = 0; t < SAMPLES; t++)
        speech[t] = t * 17 % 41 - 15;
    latanal(speech, residual, SAMPLES, reflection, delays, ORDER);
    for (int t = 0; t < SAMPLES; t++)
        checksum += residual[t];
    printf("%.9g\n", checksum);
    return 0;
}
